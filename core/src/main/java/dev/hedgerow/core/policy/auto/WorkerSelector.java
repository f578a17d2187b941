package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.policy.FreeSlotIndex;
import dev.hedgerow.core.policy.PerWorker;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerCapacity;
import dev.hedgerow.core.schedule.WorkerCapacity.Basis;
import dev.hedgerow.core.stats.SlowWorkerDetector;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Picks the worker for each copy, and keeps totals of what the ready workers can take.
 *
 * <p>A worker's <em>room</em> is the number of copies that it runs without slowing any: its slots, or the limit that
 * the {@link ConcurrencyEstimator} has found if that is less and the worker is one server. A worker that a {@link SlowWorkerDetector} has
 * marked is <em>slow</em>, and gets a copy only if the others are crowded or hold several more. One that has <em>stalled</em>, by
 * the {@link StallDetector}, likewise gives way unless the others hold several more.
 */
final class WorkerSelector {
    /** After so many jobs one goes to a slow worker, or that worker could never show that it has recovered. */
    private static final int JOBS_PER_PROBE = 64;
    /**
     * A slow or stalled worker gives way to one with at most so many more copies. It is not shut out, because long polls can make a
     * sound worker look stalled, and a busy one seem to have room. So many copies past its room also count as a queue.
     */
    private static final int PENALTY_COPIES = 4;
    /** The most stalled workers that one search passes over. */
    private static final int MAX_STALLED_SKIPPED = 8;

    /** What one worker last added to the totals, so that an update can take it out again. */
    private static final class Contribution {
        int slots;
        int unlimitedSlots;
        int slow;
        int copies;
        int uninterruptible;
    }

    private final PolicyContext context;
    private final CongestionDetector congestion;
    /** Finds workers that are always somewhat slower, from their answers by the median age. */
    private final SlowWorkerDetector steadyDetector =
            new SlowWorkerDetector(SlowWorkerDetector.Thresholds.ANSWER_RATE, this::mayMarkAnotherSlow);
    /** Finds workers that have just become much slower, from their late copies. */
    private final SlowWorkerDetector suddenDetector =
            new SlowWorkerDetector(SlowWorkerDetector.Thresholds.SUDDEN_DROP, this::mayMarkAnotherSlow);

    private final PerWorker<Contribution> contributions = new PerWorker<>(worker -> new Contribution());
    private final StallDetector stalls = new StallDetector();
    private final FreeSlotIndex freeUsual = new FreeSlotIndex(worker -> isSlow(worker) ? 0 : worker.slots());
    private final FreeSlotIndex freeSlow = new FreeSlotIndex(worker -> isSlow(worker) ? worker.slots() : 0);
    private final ConcurrencyEstimator concurrency = new ConcurrencyEstimator();

    // These four totals count only the workers that are ready.
    private final CapacityTotals totals = new CapacityTotals(concurrency.room());
    private int slowWorkers;
    private long copies;
    private int uninterruptible;

    private long jobsSinceProbe;

    WorkerSelector(PolicyContext context, CongestionDetector congestion) {
        this.congestion = congestion;
        this.context = context;
    }

    /** The number of ready workers. */
    int workers() {
        return totals.workers();
    }

    /** Whether a job could have two copies at once. */
    boolean hasPlaceForTwo() {
        return workers() > 1 || context.fleet().hasManyServers();
    }

    /** The number of ready workers that are slow. */
    int slowWorkers() {
        return slowWorkers;
    }

    /** The room of all ready workers together. */
    long room() {
        return totals.room();
    }

    /** Returns the room of one worker, which is its part of {@link #room} while it is ready. */
    WorkerCapacity capacityOf(Worker worker) {
        return roomOf(worker) >= worker.slots()
                ? WorkerCapacity.ofSlots(worker.slots())
                : new WorkerCapacity(roomOf(worker), concurrency.hasFoundLimit() ? Basis.LEARNED : Basis.LOWER_BOUND);
    }

    /** Whether workers have slots beyond their room that have yet to be tried. A lack of room then soon passes. */
    boolean mayFindMoreRoom() {
        return !concurrency.hasFoundLimit() && totals.isLimited();
    }

    /** The room that no copy takes up. It is negative when the workers hold more copies than they have room for. */
    long idleSlots() {
        return totals.room() - copies;
    }

    /** Whether every ready worker can stop a copy that it is running. */
    boolean allInterruptible() {
        return uninterruptible == 0;
    }

    /** Returns the condition in which a copy that has just been launched found the worker. */
    WorkerCondition conditionAtLaunch(Worker worker, HotKeyDetector.Crowding crowding) {
        if (isSlow(worker)) {
            return WorkerCondition.SLOW;
        }
        return crowding != HotKeyDetector.Crowding.NONE || isSlowedBy(worker, worker.copyCount() - 1)
                ? WorkerCondition.CROWDED
                : WorkerCondition.USUAL;
    }

    /** Whether any worker has a free slot, within its room or beyond it. */
    boolean hasFreeSlot() {
        return !freeUsual.isEmpty() || !freeSlow.isEmpty();
    }

    /** Whether a worker that is no backup has a free slot. */
    boolean hasFreeRegularSlot() {
        return freeUsual.hasRegular() || freeSlow.hasRegular();
    }

    /** Returns a new set of the numbers of the workers that have a free slot. */
    BitSet freeWorkers() {
        BitSet numbers = freeUsual.numbers();
        numbers.or(freeSlow.numbers());
        return numbers;
    }

    /**
     * Returns the best worker for a copy that the job cannot do without, or null if that one has no room. Now and then it
     * picks a slow worker, as a probe. The caller must launch on the worker, since the job has been counted.
     */
    @Nullable
    Worker forNeededCopy(Job job) {
        Worker worker = jobsSinceProbe < JOBS_PER_PROBE ? null : ifHasRoom(freeSlow.firstFor(job));
        worker = worker != null ? worker : ifHasRoom(withFreeSlot(job));
        // A job that has no choice of worker does not count, or the jobs of one slow worker would use up all probes.
        if (worker != null && !job.hasKey() && job.workers().size() != job.need()) {
            jobsSinceProbe = isSlow(worker) ? 0 : jobsSinceProbe + 1;
        }
        return worker;
    }

    /** Returns the least loaded worker with room for an extra copy of the job, or null. A slow one comes last. */
    @Nullable
    Worker forExtraCopy(Job job) {
        Worker worker = ifHasRoom(bestUsualFor(job));
        return worker != null ? worker : ifHasRoom(freeSlow.firstFor(job));
    }

    /**
     * Returns a worker, even one without room, for an extra copy of a job whose copies are all caught in stalls, or null. A queue
     * that moves is better than one that stands still.
     */
    @Nullable
    Worker forRescueFromStall(Job job) {
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            if (copy.isLive() && !hasQueueBehindStall(copy.worker())) {
                return null;
            }
        }
        Worker worker = withFreeSlot(job);
        return worker == null || isStalled(worker) ? null : worker;
    }

    /** Returns the worker with a free slot on which the job should be quickest, even if it has no room, or null. */
    @Nullable
    Worker withFreeSlot(Job job) {
        Worker usual = bestUsualFor(job);
        Worker slow = freeSlow.firstFor(job);
        return usual == null || (slow != null && beats(slow, usual)) ? slow : usual;
    }

    /**
     * Whether the job would go to this worker if one of its copies left. It would still pass over a stalled one for another, and
     * then the copy that made way would only be launched again, and cancelled again.
     */
    boolean wouldUseSlotFreedOn(Worker worker, Job job) {
        if (!job.accepts(worker)) {
            return false;
        }
        boolean staysStalled = worker.copyCount() > 1 && isStalled(worker);
        Worker other = staysStalled ? withFreeSlot(job) : null;
        return other == null || isStalled(other);
    }

    /** See {@link StallDetector#stalledFromNanos}. */
    long stalledFromNanos(Worker worker) {
        return stalls.stalledFromNanos(worker);
    }

    void copyLaunched(AutoCopyState state) {
        stalls.copyLaunched(state.copy.worker());
        if (!state.copy.job().isUploading()) {
            answerAwaited(state);
        }
    }

    /** Records that the copy's worker has the whole request, and so owes an answer from now on. */
    void answerAwaited(AutoCopyState state) {
        stalls.answerDue(state.copy.worker(), Nanos.plus(context.nowNanos(), state.kind.latency.lateNanos()));
    }

    /** Records that the worker has answered or failed a copy, or else that a cancelled one has left it without either. */
    void copyDone(Worker worker, boolean answered) {
        stalls.copyDone(worker, answered);
    }

    /** Brings the totals and the indexes up to date after any change to the worker. */
    void update(Worker worker) {
        Contribution counted = contributions.of(worker);
        boolean ready = worker.isReady();
        if (!ready) {
            // The worker that comes back under this number may be another process.
            forgetSlowness(worker);
        }
        int slots = ready ? worker.slots() : 0;
        int unlimitedSlots = worker.traits().manyServers() ? slots : 0;
        totals.change(counted.slots, slots - unlimitedSlots);
        totals.changeUnlimited(counted.unlimitedSlots, unlimitedSlots);
        counted.slots = slots - unlimitedSlots;
        counted.unlimitedSlots = unlimitedSlots;

        slowWorkers -= counted.slow;
        counted.slow = isSlow(worker) ? 1 : 0;
        slowWorkers += counted.slow;
        copies -= counted.copies;
        counted.copies = ready ? worker.copyCount() + worker.slotsHeldBySiblings() : 0;
        copies += counted.copies;
        uninterruptible -= counted.uninterruptible;
        counted.uninterruptible = ready && !worker.isInterruptible() ? 1 : 0;
        uninterruptible += counted.uninterruptible;

        freeUsual.update(worker, context.nowNanos());
        freeSlow.update(worker, context.nowNanos());
    }

    /** Learns from a first copy whether its worker is slow, and how much room workers have. */
    void observe(AutoCopyState state) {
        Worker worker = state.copy.worker();
        LatencyModel latency = state.kind.latency;
        if (!latency.isKnown()) {
            return;
        }
        if (isSlow(worker) && !maySoManyBeSlow(slowWorkers)) {
            // The quicker workers have left, so this one could never catch up with what they showed to be usual.
            forgetSlowness(worker);
            update(worker);
        }
        // An overfull worker must not pass for a slow one, nor a slow one for overfull.
        if (state.otherCopies < roomOf(worker)) {
            judge(state, steadyDetector, Nanos.round(LatencyModel.CLEAR_FACTOR * latency.medianNanos()));
            judge(state, suddenDetector, latency.lateNanos());
        }
        long ageNanos = state.answered ? latency.withoutJitter(state.watchedNanos) : state.watchedNanos;
        if (worker.slots() > 1
                && !worker.traits().manyServers()
                && !isSlow(worker)
                && concurrency.observe(
                        state.otherCopies,
                        state.answered && ageNanos <= latency.medianNanos() ? 1 : 0,
                        latency.expectedAnswers(Math.min(ageNanos, latency.medianNanos())))) {
            totals.setLimit(concurrency.room());
        }
    }

    /**
     * Shows a detector whether the copy answered by a given age, against what a clearly slower worker would have achieved. The
     * copy's further time does not count, or one stall would mark its worker as slow.
     */
    private void judge(AutoCopyState state, SlowWorkerDetector detector, long ageNanos) {
        long watchedNanos = Math.min(state.watchedNanos, ageNanos);
        double expected = state.kind.latency.expectedAnswers(Nanos.round(watchedNanos / LatencyModel.CLEAR_FACTOR));
        if (detector.observe(state.copy.worker().number(), state.answersBy(ageNanos), expected)) {
            update(state.copy.worker());
        }
    }

    private void forgetSlowness(Worker worker) {
        steadyDetector.reset(worker.number());
        suddenDetector.reset(worker.number());
    }

    private boolean isStalled(Worker worker) {
        return stalls.isStalled(worker, context.nowNanos());
    }

    /** Whether copies have piled up on a stalled worker. One that holds only a few may just be busy with big jobs. */
    private boolean hasQueueBehindStall(Worker worker) {
        return isStalled(worker) && worker.copyCount() >= concurrency.room() + PENALTY_COPIES;
    }

    private boolean isSlow(Worker worker) {
        return steadyDetector.isSlow(worker.number()) || suddenDetector.isSlow(worker.number());
    }

    /** Returns the least loaded worker that may take the job and is not slow, unless it has stalled and another is nearly as free. */
    private @Nullable Worker bestUsualFor(Job job) {
        Worker first = freeUsual.firstFor(job);
        Worker worker = first;
        for (int skipped = 0; first != null && worker != null && skipped <= MAX_STALLED_SKIPPED; skipped++) {
            if (!isStalled(worker) && !isCrowdedByWeight(worker)) {
                return isNearlyAsFree(worker, first) ? worker : first;
            }
            worker = freeUsual.nextFor(job, worker);
        }
        return first;
    }

    private boolean isNearlyAsFree(Worker other, Worker first) {
        return isStalled(first)
                ? other.copyCount() <= first.copyCount() + PENALTY_COPIES
                : other == first || ifHasRoom(other) != null;
    }

    /** Whether a slow worker is a better choice than a usual one. In a congestion it is no slower than the rest. */
    private boolean beats(Worker slow, Worker usual) {
        int penaltyCopies = congestion.isCongested(context.nowNanos()) ? 0 : PENALTY_COPIES;
        return slow.copyCount() + penaltyCopies < usual.copyCount() || crowding(slow) < crowding(usual);
    }

    /** Returns how many times as long a new copy takes on the worker because it must share the cores. */
    private double crowding(Worker worker) {
        double copies = worker.copiesPerSlot() * worker.slots() + 1;
        return Math.max(1, copies / Math.min(worker.slots(), roomOf(worker)));
    }

    private boolean mayMarkAnotherSlow() {
        return maySoManyBeSlow(slowWorkers + 1);
    }

    /** Lets at most half of the workers be slow. When most look slow, it is the usual latency that has changed. */
    private boolean maySoManyBeSlow(int count) {
        return 2 * count <= workers();
    }

    private @Nullable Worker ifHasRoom(@Nullable Worker worker) {
        return worker != null && worker.copyCount() < roomOf(worker) ? worker : null;
    }

    private int roomOf(Worker worker) {
        return worker.traits().manyServers() ? worker.slots() : concurrency.room();
    }

    private boolean isSlowedBy(Worker worker, int copies) {
        return !worker.traits().manyServers() && concurrency.isSlowedBy(copies);
    }

    /** Whether a heavy worker is known to be full. It may still come before a lighter one that has room. */
    private boolean isCrowdedByWeight(Worker worker) {
        return worker.relativeWeight() > 1 && isSlowedBy(worker, worker.copyCount());
    }
}
