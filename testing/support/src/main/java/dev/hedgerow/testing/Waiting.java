package dev.hedgerow.testing;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import org.awaitility.core.ConditionFactory;

/** How tests wait for other threads and processes. */
public final class Waiting {
    private Waiting() {}

    /** Polls often, and for long enough that a busy machine does not fail a test. */
    public static ConditionFactory eventually() {
        return await().pollInterval(Duration.ofMillis(20)).atMost(Duration.ofSeconds(60));
    }
}
