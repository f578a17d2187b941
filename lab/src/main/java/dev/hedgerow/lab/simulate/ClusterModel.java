package dev.hedgerow.lab.simulate;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.queue.Sharing;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SpellKind;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.WorkerTraits;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * Describes the system to simulate.
 *
 * @param workers the workers, in order of number
 * @param dispatchers how many dispatchers share the jobs, each with a scheduler of its own
 * @param clientDelayNanos the one-way delay between the client and the dispatcher
 * @param identicalShare the share of jobs whose copies all take one draw, so that a slow one is slow on every worker
 */
public record ClusterModel(
        List<WorkerModel> workers,
        SchedulerSettings scheduler,
        int dispatchers,
        long clientDelayNanos,
        double identicalShare) {
    private static final int MIN_BACKLOG = 10_000;
    /**
     * The backlog for each slot where copies queue at the workers. With b jobs for each slot, random placement leaves a
     * slot idle about 1/b of the time.
     */
    private static final int BACKLOG_PER_SLOT = 200;
    /** The backlog for each slot where jobs have several replicas. A slot idles only if no waiting job may use it. */
    private static final int BACKLOG_PER_REPLICA_SLOT = 10;
    /** The backlog for each dispatcher. Jobs go to them at random, so with b for each, one has none about 1/b of the time. */
    private static final int BACKLOG_PER_DISPATCHER = 50;
    /**
     * The most copies that may wait, which take about 250 MB. It is a fixed number and not a share of the heap, so that
     * results do not depend on the machine.
     */
    private static final int MAX_WAITING_COPIES = 400_000;

    /** The most jobs that the queue limits of several dispatchers together let a run hold. One dispatcher may hold as many. */
    private static final int MAX_ADMITTED_JOBS = 1_000_000;

    /**
     * Describes one worker.
     *
     * @param linkDelayNanos the one-way delay of every message between it and a dispatcher
     * @param timerLatenessNanos how long after its deadline each of its timers fires
     * @param isBackend whether it is an HTTP server, whose slots each dispatcher has for itself, and not a worker process
     * @param cancelReach what a cancel can stop on it, or empty for the reach of the scheduler's settings
     */
    public record WorkerModel(
            Distribution service,
            Slots slots,
            Sharing sharing,
            List<SpellKind> spells,
            long linkDelayNanos,
            long timerLatenessNanos,
            boolean isBackend,
            Optional<CancelReach> cancelReach,
            WorkerTraits traits) {
        /** Describes a worker process. */
        public WorkerModel(
                Distribution service,
                Slots slots,
                Sharing sharing,
                List<SpellKind> spells,
                long linkDelayNanos,
                long timerLatenessNanos) {
            this(
                    service,
                    slots,
                    sharing,
                    spells,
                    linkDelayNanos,
                    timerLatenessNanos,
                    false,
                    Optional.empty(),
                    WorkerTraits.DEFAULT);
        }

        public WorkerModel(Distribution service, Slots slots) {
            this(service, slots, Sharing.IN_ORDER, List.of());
        }

        /** Describes a worker whose messages take no time, and whose timers are never late. */
        public WorkerModel(Distribution service, Slots slots, Sharing sharing, List<SpellKind> spells) {
            this(service, slots, sharing, spells, 0, 0);
        }

        public WorkerModel withDelays(long newLinkDelayNanos, long newTimerLatenessNanos) {
            return new WorkerModel(
                    service,
                    slots,
                    sharing,
                    spells,
                    newLinkDelayNanos,
                    newTimerLatenessNanos,
                    isBackend,
                    cancelReach,
                    traits);
        }

        WorkerModel withSpells(List<SpellKind> newSpells) {
            return new WorkerModel(
                    service,
                    slots,
                    sharing,
                    newSpells,
                    linkDelayNanos,
                    timerLatenessNanos,
                    isBackend,
                    cancelReach,
                    traits);
        }

        /** Returns by how many slots' worth its spells make the length of its own queue wander more widely. */
        private double spellBurstiness() {
            double burstiness = 0;
            for (SpellKind kind : spells) {
                double lostJobs = (1 - kind.speed()) * kind.length().mean() * slots.cores() / service.mean();
                burstiness += (1 - kind.meanSpeed()) * lostJobs;
            }
            return Double.isFinite(burstiness) ? burstiness : 0;
        }

        /** Whether its copies can slow each other down. */
        public boolean sharesCores() {
            return sharing == Sharing.EQUAL && slots.cores() < slots.count();
        }
    }

    public ClusterModel {
        workers = List.copyOf(workers);
    }

    /** Creates a model with one dispatcher, in which every message, the client's too, has the same delay. */
    public ClusterModel(List<WorkerModel> workers, SchedulerSettings scheduler, long networkDelayNanos) {
        this(
                workers.stream()
                        .map(worker -> worker.withDelays(networkDelayNanos, worker.timerLatenessNanos))
                        .toList(),
                scheduler,
                1,
                networkDelayNanos,
                0);
    }

    public ClusterModel withDispatchers(int count) {
        return new ClusterModel(workers, scheduler, count, clientDelayNanos, identicalShare);
    }

    public ClusterModel withIdenticalShare(double share) {
        return new ClusterModel(workers, scheduler, dispatchers, clientDelayNanos, share);
    }

    ClusterModel withWorkers(List<WorkerModel> newWorkers) {
        return new ClusterModel(newWorkers, scheduler, dispatchers, clientDelayNanos, identicalShare);
    }

    ClusterModel withoutQueueLimit() {
        return new ClusterModel(
                workers, scheduler.withQueueLimit(OptionalInt.empty()), dispatchers, clientDelayNanos, identicalShare);
    }

    /** Whether several dispatchers send to the same backends. Either all workers are backends or none is. */
    public boolean sharesBackends() {
        return dispatchers > 1 && workers.get(0).isBackend;
    }

    /** Whether several dispatchers divide the slots of the same worker processes. */
    boolean sharesProcesses() {
        return dispatchers > 1 && !sharesBackends();
    }

    /** Whether any worker has a weight or a role. */
    public boolean hasTraits() {
        return workers.stream().anyMatch(worker -> !worker.traits.equals(WorkerTraits.DEFAULT));
    }

    /** Whether each job may use only its replicas, with no backup behind them. */
    boolean isLimitedToReplicas() {
        return scheduler.replicas().isPresent() && workers.stream().noneMatch(worker -> worker.traits.backup());
    }

    /** Whether any message between a dispatcher and a worker takes time. */
    public boolean hasLinkDelay() {
        return workers.stream().anyMatch(worker -> worker.linkDelayNanos > 0);
    }

    /**
     * Returns the copy number whose draw gives this copy its service time. Draw 0 decides whether a job's copies are
     * identical, since no copy has that number.
     */
    int drawNumber(Copy copy) {
        boolean identical = identicalShare > 0
                && copy.job().request().key().draws(Purpose.SERVICE, 0).uniform() < identicalShare;
        return identical ? 1 : copy.drawNumber();
    }

    /** Whether any worker has copies that slow each other down. */
    public boolean sharesCores() {
        return workers.stream()
                .anyMatch(worker -> worker.sharing == Sharing.EQUAL && worker.slots.cores() < slotsOf(worker));
    }

    /** Returns how many jobs a saturated run keeps in the system. */
    public int backlog() {
        long toFillAllDispatchers = Math.max(BACKLOG_PER_DISPATCHER * (long) dispatchers, 2 * slotsOfAllDispatchers());
        long wanted = Math.max(MIN_BACKLOG, Math.max(backlogToFillSlots(), toFillAllDispatchers));
        return (int) Math.min(
                Integer.MAX_VALUE, Math.max(2 * slots(), Math.min(wanted, MAX_WAITING_COPIES / queuedCopies())));
    }

    /** Returns the backlog that keeps every slot busy although a waiting job cannot go to just any worker. */
    private long backlogToFillSlots() {
        if (scheduler.policy().queuesAtWorkers() || scheduler.replicas().orElse(0) == 1) {
            double burstiness =
                    workers.stream().mapToDouble(WorkerModel::spellBurstiness).sum();
            return Math.round(BACKLOG_PER_SLOT * ((double) slots() + burstiness));
        }
        return scheduler.replicas().isPresent() ? BACKLOG_PER_REPLICA_SLOT * slots() : 0;
    }

    /**
     * Returns the number of jobs in the system above which a run gives up, so that an overload cannot fill the heap.
     */
    long maxJobsInSystem() {
        long admitted = (long) dispatchers * scheduler.queueLimit().orElse(0);
        return MAX_WAITING_COPIES / queuedCopies() + 4 * slots() + Math.min(admitted, MAX_ADMITTED_JOBS);
    }

    /** Returns how many copies a waiting job may have. One that waits in the dispatcher counts as one. */
    int queuedCopies() {
        return scheduler.policy().queuedCopies();
    }

    /** Returns how many copies can hold a slot of this worker at once. Each dispatcher has its own slots on a backend. */
    int slotsOf(WorkerModel worker) {
        return worker.slots.count() * (worker.isBackend ? dispatchers : 1);
    }

    private long slotsOfAllDispatchers() {
        return workers.stream().mapToLong(this::slotsOf).sum();
    }

    /** Returns the number of slots of all workers together, as one dispatcher sees them. */
    long slots() {
        return workers.stream().mapToLong(worker -> worker.slots().count()).sum();
    }

    /** Returns the system that a scenario describes. The scenario must give every worker's service time. */
    public static ClusterModel of(Scenario scenario) {
        return new ClusterModel(
                        scenario.workers().stream()
                                .map(worker -> new WorkerModel(
                                        requireNonNull(worker.service()),
                                        worker.slotsOrOne(),
                                        worker.sharing(),
                                        worker.spells(),
                                        0,
                                        0,
                                        worker.url() != null,
                                        Optional.of(worker.cancelReach()),
                                        worker.traits()))
                                .toList(),
                        scenario.scheduler(),
                        scenario.networkDelayNanos())
                .withDispatchers(scenario.dispatchers());
    }
}
