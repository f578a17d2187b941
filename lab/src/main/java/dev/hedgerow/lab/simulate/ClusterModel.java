package dev.hedgerow.lab.simulate;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.List;
import java.util.OptionalInt;

/**
 * The system to simulate.
 *
 * @param workers in order of number
 * @param networkDelayNanos one way, on every message between dispatcher and workers
 * @param clientDelayNanos the same between client and dispatcher
 * @param identicalShare of the jobs, those whose copies all take one draw, so that a slow one is slow on every worker
 */
public record ClusterModel(
        List<WorkerModel> workers,
        SchedulerSettings scheduler,
        long networkDelayNanos,
        long clientDelayNanos,
        double identicalShare) {
    private static final int LEAST_BACKLOG = 10_000;
    /** With b jobs for each slot, random placement leaves a slot idle about 1/b of the time. */
    private static final int BACKLOG_PER_SLOT = 200;
    /** About 250 MB of them. A fixed number, not a share of the heap, so that results do not depend on the machine. */
    private static final int MOST_WAITING_COPIES = 400_000;

    /** Each of its timers fires {@code timerLatenessNanos} after its deadline. */
    public record WorkerModel(Distribution service, Slots slots, long timerLatenessNanos) {
        public WorkerModel(Distribution service, Slots slots) {
            this(service, slots, 0);
        }
    }

    public ClusterModel {
        workers = List.copyOf(workers);
    }

    /** With the same delay on every message. */
    public ClusterModel(List<WorkerModel> workers, SchedulerSettings scheduler, long networkDelayNanos) {
        this(workers, scheduler, networkDelayNanos, networkDelayNanos, 0);
    }

    public ClusterModel withIdenticalShare(double share) {
        return new ClusterModel(workers, scheduler, networkDelayNanos, clientDelayNanos, share);
    }

    ClusterModel withoutQueueLimit() {
        return new ClusterModel(
                workers,
                scheduler.withQueueLimit(OptionalInt.empty()),
                networkDelayNanos,
                clientDelayNanos,
                identicalShare);
    }

    /** The copy number whose draw gives a copy its service time. No copy has number 0, so that draw is free for this. */
    int drawNumber(Copy copy) {
        boolean identical = identicalShare > 0
                && copy.job().request().key().draws(Purpose.SERVICE, 0).uniform() < identicalShare;
        return identical ? 1 : copy.drawNumber();
    }

    /** The jobs that a saturated run keeps in the system. */
    public int backlog() {
        long wanted = Math.max(LEAST_BACKLOG, scheduler.policy().queuesAtWorkers() ? BACKLOG_PER_SLOT * slots() : 0);
        return (int) Math.min(
                Integer.MAX_VALUE, Math.max(2 * slots(), Math.min(wanted, MOST_WAITING_COPIES / queuedCopies())));
    }

    /** With more jobs in the system than this, a run gives up. */
    long mostJobs() {
        return MOST_WAITING_COPIES / queuedCopies()
                + 4 * slots()
                + scheduler.queueLimit().orElse(0);
    }

    /** The copies that a waiting job may have. One that waits in the dispatcher counts as one. */
    int queuedCopies() {
        return scheduler.policy().queuedCopies();
    }

    long slots() {
        return workers.stream().mapToLong(worker -> worker.slots().count()).sum();
    }

    /** The system that a scenario describes. It must give every worker's service time. */
    public static ClusterModel of(Scenario scenario) {
        return new ClusterModel(
                scenario.workers().stream()
                        .map(worker -> new WorkerModel(requireNonNull(worker.service()), worker.slotsOrOne()))
                        .toList(),
                scenario.scheduler(),
                scenario.networkDelayNanos());
    }
}
