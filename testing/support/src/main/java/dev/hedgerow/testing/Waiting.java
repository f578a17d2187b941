package dev.hedgerow.testing;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import org.awaitility.core.ConditionFactory;

/** Lets tests wait for a condition that another thread or process brings about. */
public final class Waiting {
    private Waiting() {}

    /** Starts a wait that polls often, and for long enough that a busy machine does not fail a test. */
    public static ConditionFactory eventually() {
        return await().pollInterval(Duration.ofMillis(20)).atMost(Duration.ofSeconds(60));
    }
}
