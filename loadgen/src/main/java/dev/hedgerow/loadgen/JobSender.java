package dev.hedgerow.loadgen;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Carries a generator's jobs to its target in one protocol. Its methods and callbacks all run on the generator's event
 * loop.
 */
interface JobSender {
    /** Makes the first connection. The future fails with an {@link IOException} that names the target. */
    CompletableFuture<?> open();

    /**
     * Returns whether the sender is connected, and starts to reconnect if it is not. Until that succeeds, jobs come
     * back unsent.
     */
    default boolean keepOpen() {
        return true;
    }

    /** Returns whether the target lags so far that jobs must be held back. */
    boolean isFull();

    /** Sends a job, and gives {@code done} exactly one outcome, by the job's timeout at the latest. */
    void send(JobRequest job, Consumer<Outcome> done);

    /** Returns what the report should tell the user about how the jobs were sent. */
    default List<String> warnings() {
        return List.of();
    }
}
