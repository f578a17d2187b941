package dev.hedgerow.loadgen;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Carries a generator's jobs to its target. Everything happens on the generator's loop. */
interface JobSender {
    /** Makes the first connection. The future fails with an {@link IOException} that names the target. */
    CompletableFuture<?> open();

    /** Starts to mend a lost connection, and returns false until that is done. Meanwhile jobs come back unsent. */
    default boolean keepOpen() {
        return true;
    }

    /** Whether the target lags so far that jobs must be held back. */
    boolean isFull();

    /** Gives {@code done} exactly one outcome, by the job's timeout at the latest. */
    void send(JobRequest job, Consumer<Outcome> done);

    default List<String> warnings() {
        return List.of();
    }
}
