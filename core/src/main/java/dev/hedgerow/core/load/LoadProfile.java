package dev.hedgerow.core.load;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.draw.Purpose;

/**
 * The traffic of one run.
 *
 * @param ratePerSecond jobs a second, or {@link #SATURATED}
 * @param timeoutNanos from a job's due time, or {@link Nanos#NEVER}
 */
public record LoadProfile(
        long seed,
        int generator,
        double ratePerSecond,
        ArrivalProcess arrivals,
        Distribution jobSize,
        RunLength warmup,
        RunLength measured,
        long timeoutNanos) {
    /** Keeps a backlog instead of a schedule. */
    public static final double SATURATED = Double.POSITIVE_INFINITY;

    /** Poisson jobs of size 1 that never time out. */
    public LoadProfile(long seed, double ratePerSecond, long warmupJobs, long jobs) {
        this(
                seed,
                0,
                ratePerSecond,
                ArrivalProcess.POISSON,
                new Distribution.Constant(1),
                new RunLength.Jobs(warmupJobs),
                new RunLength.Jobs(jobs),
                Nanos.NEVER);
    }

    public boolean isSaturated() {
        return Double.isInfinite(ratePerSecond);
    }

    /** The same load on fresh draws. Repeats count from 0. */
    public LoadProfile repeat(int index) {
        return new LoadProfile(
                seed + index, generator, ratePerSecond, arrivals, jobSize, warmup, measured, timeoutNanos);
    }

    public LoadProfile withTimeout(long nanos) {
        return new LoadProfile(seed, generator, ratePerSecond, arrivals, jobSize, warmup, measured, nanos);
    }

    public LoadProfile withWarmup(RunLength extent) {
        return new LoadProfile(seed, generator, ratePerSecond, arrivals, jobSize, extent, measured, timeoutNanos);
    }

    /** The same jobs as a backlog. */
    public LoadProfile saturated(long warmupJobs, long jobs) {
        return new LoadProfile(
                seed,
                generator,
                SATURATED,
                arrivals,
                jobSize,
                new RunLength.Jobs(warmupJobs),
                new RunLength.Jobs(jobs),
                Nanos.NEVER);
    }

    /** Starts this load at time 0. If it is saturated, it keeps {@code backlog} jobs in the system. */
    public TrafficSource start(int backlog) {
        return isSaturated() ? new ClosedLoopTraffic(this, backlog) : new OpenLoopTraffic(this);
    }

    DrawKey key(long job) {
        return new DrawKey(seed, generator, job);
    }

    JobRequest request(DrawKey key) {
        double size = Math.min(jobSize.draw(key.draws(Purpose.SIZE)), Double.MAX_VALUE);
        return new JobRequest(key, size, isSaturated() ? Nanos.NEVER : timeoutNanos, true, Payload.EMPTY);
    }
}
