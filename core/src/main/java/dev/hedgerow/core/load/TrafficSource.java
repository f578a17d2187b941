package dev.hedgerow.core.load;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;

/** A {@link LoadProfile} under way, as a state machine. The load generator and the simulator both drive it. */
public interface TrafficSource {
    /** A job, and the moment from which its latency runs. */
    record Offer(JobRequest request, long dueNanos) {}

    /** When the next job is due, or {@link Nanos#NEVER} if none is for now. */
    long nextDueNanos();

    /** Takes the job that is due next. */
    Offer take();

    /** Notes a job's outcome, and says whether it is one of those measured. */
    boolean settle(Offer offer, long nowNanos);

    /** A settled job no longer loads the system. */
    default void leave(long nowNanos) {}

    /** Whether every measured job has its outcome. */
    boolean isFinished();

    /** Whether an answer at this moment counts towards the throughput. Ask before {@link #settle}. */
    boolean isMeasuring(long nowNanos);

    /** How long the measured part has lasted. Final once it {@link #isFinished}. */
    long measuredNanos();

    /** From 0 to 1, over the measured part. */
    double progress();
}
