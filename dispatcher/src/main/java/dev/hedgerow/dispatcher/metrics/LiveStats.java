package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyDecision;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.pool.PoolMember;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import dev.hedgerow.wire.Address;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.HdrHistogram.Histogram;

/** What the live page needs of a dispatcher: its totals, and its latencies more finely than meters' buckets hold them. */
public final class LiveStats implements SchedulerListener {
    public enum State {
        READY,
        DRAINING,
        TAKEN_OUT,
        DOWN
    }

    /**
     * One moment on the loop.
     *
     * @param latencyNanos of the jobs settled since the last reading; all other counts run from the start
     */
    public record Reading(
            long atNanos,
            Histogram latencyNanos,
            Map<Status, Long> jobs,
            Replication replication,
            int waitingJobs,
            double budget,
            double rollout,
            List<WorkerReading> workers,
            List<PolicyDecision> decisions) {}

    /** {@code launchedJobs} are those that have had a copy. */
    public record Replication(long launchedJobs, long copies, long wonByExtra, long costNanos, long loserCostNanos) {}

    /**
     * One worker.
     *
     * @param slots this dispatcher's share, while {@code running} and {@code queued} are for all dispatchers
     * @param busyNanos the slot time of this dispatcher's copies, those that still run included
     */
    public record WorkerReading(
            int number, Address address, State state, int slots, int running, int queued, long busyNanos) {}

    // Only the loop touches these.
    private final JobTotals totals = new JobTotals();
    private Histogram latencyNanos = newHistogram();
    private long copies;

    /** To 1%, and with room for an hour, so that the loop does not have to grow it. */
    public static Histogram newHistogram() {
        Histogram histogram = new Histogram(3600 * Nanos.PER_SECOND, 2);
        histogram.setAutoResize(true);
        return histogram;
    }

    /** Of the dispatcher that this listens to. Blocks until its loop has answered. */
    public Reading read(Dispatcher dispatcher) {
        Histogram next = newHistogram();
        return dispatcher.read(pool -> {
            Histogram taken = latencyNanos;
            latencyNanos = next;
            Scheduler scheduler = pool.scheduler();
            long nowNanos = dispatcher.nowNanos();
            Map<Status, Long> jobs = new EnumMap<>(Status.class);
            JobTotals.OUTCOMES.forEach(outcome -> jobs.put(outcome, totals.jobs(outcome)));
            return new Reading(
                    nowNanos,
                    taken,
                    jobs,
                    new Replication(
                            totals.launchedJobs, copies, totals.wonByExtra, totals.costNanos, totals.loserCostNanos),
                    scheduler.waitingJobs(),
                    scheduler.budget(),
                    scheduler.rollout(),
                    pool.members().stream()
                            .map(member -> read(member, scheduler.fleet().worker(member.number()), nowNanos))
                            .toList(),
                    scheduler.decisions());
        });
    }

    @Override
    public void copyLaunched(Copy copy) {
        totals.copyLaunched(copy);
        copies++;
    }

    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        totals.copyReleased(copy, release);
    }

    @Override
    public void jobSettled(Job job) {
        totals.jobSettled(job);
        if (JobTotals.hasLatency(job)) {
            latencyNanos.recordValue(job.settledNanos() - job.arrivalNanos());
        }
    }

    private WorkerReading read(PoolMember member, Worker worker, long nowNanos) {
        State state = state(member.transport(), worker);

        return new WorkerReading(
                member.number(),
                member.endpoint().address(),
                state,
                worker.slots(),
                member.transport().runningCopies(),
                member.transport().queuedCopies(),
                totals.worker(member.number()).heldNanos + runningNanos(worker, nowNanos));
    }

    private static State state(WorkerTransport link, Worker worker) {
        if (worker.isReady()) {
            return State.READY;
        }
        if (link.trouble().isPresent()) {
            return State.DOWN;
        }
        return worker.isTakenOut() ? State.TAKEN_OUT : State.DRAINING;
    }

    /** Or a worker with long jobs would look idle until each ended. Only the oldest copies, as its queue may be long. */
    private static long runningNanos(Worker worker, long nowNanos) {
        long nanos = 0;
        Copy copy = worker.oldestCopy();
        for (int seen = 0; seen < worker.slots() && copy != null; seen++, copy = copy.next()) {
            nanos += copy.hasStarted() ? nowNanos - copy.startNanos() : 0;
        }
        return nanos;
    }
}
