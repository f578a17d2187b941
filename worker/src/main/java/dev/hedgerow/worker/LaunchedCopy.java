package dev.hedgerow.worker;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.queue.SyntheticEntry;
import dev.hedgerow.wire.Frame;
import org.jspecify.annotations.Nullable;

/** A copy that a dispatcher has launched on this worker, from its arrival until it is released. */
final class LaunchedCopy extends SyntheticEntry<LaunchedCopy> {
    /** Why a copy failed. A final failure is the job's own fault. */
    record Failure(boolean isFinal, String error) {}

    final DispatcherConnection dispatcher;
    final long id;
    final JobRequest request;
    /** When the job's timeout passes, on the event loop's clock. */
    final long deadlineNanos;
    /** The answer to report. It starts as the job's own bytes, which is what synthetic service answers. */
    Payload answer;

    @Nullable
    Failure failure;

    /** Whether the dispatcher has been sent the answer or failure. */
    boolean reported;
    /**
     * The CPU time that {@link CopyTask.CpuBurnTask} has yet to spend. Only the thread that is running the copy touches
     * it.
     */
    long remainingCpuNanos;

    LaunchedCopy(DispatcherConnection dispatcher, Frame.Launch launch, long serviceNanos, long nowNanos) {
        super(launch.level(), serviceNanos);
        this.dispatcher = dispatcher;
        id = launch.copyId();
        request = launch.request();
        deadlineNanos = Nanos.plus(nowNanos, request.timeoutNanos());
        answer = request.payload();
        remainingCpuNanos = serviceNanos;
    }
}
