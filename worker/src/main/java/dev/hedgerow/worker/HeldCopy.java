package dev.hedgerow.worker;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.queue.SyntheticEntry;
import dev.hedgerow.wire.Frame;
import org.jspecify.annotations.Nullable;

/** A copy in this worker's queue. */
final class HeldCopy extends SyntheticEntry<HeldCopy> {
    record Failure(boolean isFinal, String error) {}

    final DispatcherSession session;
    final long id;
    final JobRequest request;
    final long deadlineNanos;
    /** Synthetic service answers with the job's own bytes. */
    Payload answer;

    @Nullable
    Failure failure;

    /** Whether the dispatcher has had its answer or failure. */
    boolean reported;
    /** What is left of its service time, where that is burnt. Only the thread that has the copy touches it. */
    long unburntNanos;

    HeldCopy(DispatcherSession session, Frame.Launch launch, long serviceNanos, long nowNanos) {
        super(launch.level(), serviceNanos);
        this.session = session;
        id = launch.copyId();
        request = launch.request();
        deadlineNanos = Nanos.plus(nowNanos, request.timeoutNanos());
        answer = request.payload();
        unburntNanos = serviceNanos;
    }
}
