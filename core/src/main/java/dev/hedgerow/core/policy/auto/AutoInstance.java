package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.kind.KindStates;
import dev.hedgerow.core.policy.overload.OverloadController;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.WaitingJobs;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerCapacity;
import java.util.BitSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * Makes the decisions of {@link AutoPolicy} for one scheduler. Jobs wait in the dispatcher, and free slots go to these,
 * in order:
 *
 * <ol>
 *   <li><em>Earned</em> copies: extra copies of jobs so old that a copy is worth the wait that it causes other jobs.
 *   <li>Waiting jobs.
 *   <li><em>Spare</em> copies: extra copies on slots that would be idle. They are cancelled when either of the others
 *       would use the slot.
 * </ol>
 *
 * <p>A worker's <em>room</em> is the number of copies that it runs without slowing any, which may be less than its
 * slots. See {@link WorkerSelector}.
 */
final class AutoInstance implements PolicyInstance {
    /** The priority in a worker's queue that is below that of any job of any dispatcher. */
    private static final int LOWEST_LEVEL = Short.MIN_VALUE;

    private final PolicyContext context;
    private final WorkerSelector selector;
    private final StalledKeyRescuer stalledKeys;
    private final SlotPricing pricing;
    private final ExtraCopies extraCopies;
    private final OverloadController overload;
    private final DecisionReporter reporter;
    private final KindStates<AutoKindState> kinds;
    private final CongestionDetector congestion = new CongestionDetector();
    private final HotKeyDetector hotKeys = new HotKeyDetector();
    private final ActiveHedgeQueues hedgeQueues = new ActiveHedgeQueues();

    /** The copies that have been cancelled and are about to free their slots. */
    private final IntrusiveList<AutoCopyState> leaving = new IntrusiveList<>();

    /** The earliest time at which a running job becomes due for a copy. */
    private long wakeNanos = Nanos.NEVER;

    AutoInstance(PolicyContext context, AutoPolicy settings) {
        this.context = context;
        selector = new WorkerSelector(context, congestion);
        stalledKeys = new StalledKeyRescuer(context, selector);
        pricing = new SlotPricing(context, selector, congestion, settings);
        reporter = new DecisionReporter(selector, pricing);
        kinds = new KindStates<>(route -> new AutoKindState(
                route, context.fleet(), pricing, hedgeQueues, new CopySampler(settings.learningGapNanos())));
        extraCopies = new ExtraCopies(context, selector, pricing);
        overload = new OverloadController(context, selector::room, settings.shedsLoad());
    }

    @Override
    public void decide() {
        overload.beforeLaunches();
        serveCanary();
        do {
            wakeNanos = Nanos.NEVER;
        } while (serveEarned() || serveWaiting() || stalledKeys.passOverStalledWorkers() || serveSpare());
        overload.afterLaunches(overload.isLimiting() && !selector.hasFreeRegularSlot());
    }

    @Override
    public long nextDeadlineNanos() {
        return Math.min(wakeNanos, Math.min(stalledKeys.nextDeadlineNanos(), overload.nextDeadlineNanos()));
    }

    @Override
    public OptionalInt concurrencyLimit() {
        return overload.limit();
    }

    @Override
    public WorkerCapacity capacityOf(Worker worker) {
        return selector.capacityOf(worker);
    }

    @Override
    public void jobAdmitted(Job job) {
        stalledKeys.jobAdmitted(job);
        overload.jobAdmitted(job);
    }

    @Override
    public void requestEnded(Job job) {
        overload.jobAdmitted(job);
        if (job.liveCopies() > 0) {
            AutoCopyState state = AutoCopyState.of(AutoCopyState.newestLive(job));
            selector.answerAwaited(state);
            state.kind.requeue(job);
        }
    }

    @Override
    public void pushbackEnded(Job job) {
        if (job.liveCopies() > 0) {
            AutoCopyState.of(AutoCopyState.newestLive(job)).kind.requeue(job);
        }
    }

    @Override
    public void clientClosed(Job job) {
        overload.clientClosed(job);
    }

    @Override
    public void jobSettled(Job job) {
        overload.jobSettled(job);
    }

    @Override
    public void workerChanged(Worker worker) {
        selector.update(worker);
    }

    @Override
    public void copyProgressed(Copy copy) {
        AutoCopyState.of(copy).kind.requeue(copy.job());
    }

    @Override
    public void copyEnded(Copy copy) {
        AutoCopyState state = AutoCopyState.of(copy);
        state.unlink();
        boolean cancelled = copy.fate() == Copy.Fate.CANCELLED;
        // A copy that has answered is not about to leave: its response may be a stream that never ends.
        if (cancelled && pricing.cancelsStopWork()) {
            leaving.add(state);
        } else if (!cancelled) {
            overload.copyDone(copy);
            selector.copyDone(copy.worker(), true);
            state.responding = true;
            pricing.respondingCopiesChanged(1);
        }
        state.cancelledNanos = cancelled ? context.nowNanos() : Nanos.NEVER;
        if (copy.fate() == Copy.Fate.FAILED) {
            state.kind.requeue(copy.job());
        } else if (!cancelled) {
            learnFrom(state, ageNanos(copy), true);
        }
    }

    /**
     * Learns from a cancelled copy. It may answer although it was cancelled, so only at its release is it known how
     * long it went without an answer.
     */
    @Override
    public void copyReleased(Copy copy) {
        AutoCopyState state = AutoCopyState.of(copy);
        if (!state.responding) {
            overload.copyDone(copy);
            selector.copyDone(copy.worker(), copy.fate() != Copy.Fate.CANCELLED);
        }
        boolean wasStopped = leaving.contains(state);
        state.unlink();
        if (state.responding) {
            pricing.respondingCopiesChanged(-1);
        }
        if (state.cancelledNanos == Nanos.NEVER || copy.fate() == Copy.Fate.FAILED) {
            return;
        }
        long tookNanos = context.nowNanos() - state.cancelledNanos;
        if (wasStopped) {
            pricing.recordCancel(tookNanos);
        }
        boolean answered = copy.fate() != Copy.Fate.CANCELLED;
        long cancelDelayNanos =
                answered ? 0 : Math.min(tookNanos, context.cancellation().delayNanos());
        learnFrom(state, ageNanos(copy) - cancelDelayNanos, answered);
    }

    @Override
    public void forgetRoute(int route) {
        kinds.forgetRoute(route);
    }

    @Override
    public List<LearnedDecision> decisions() {
        return kinds.leaders().stream().map(reporter::describe).toList();
    }

    /**
     * Feeds the end of a copy's wait for an answer to what is learned about the pool, its worker and its kind. A copy that ends
     * before its request does is part of a stream, whose pace is its client's.
     */
    private void learnFrom(AutoCopyState state, long ageNanos, boolean answered) {
        if (state.copy.job().isUploading()) {
            return;
        }
        state.watchedNanos = ageNanos;
        state.answered = answered;
        if (state.isSampled) {
            learnOfWorkers(state);
        }
        state.kind.observe(state, context.nowNanos());
    }

    private void learnOfWorkers(AutoCopyState state) {
        hotKeys.observe(state);
        if (state.crowding == HotKeyDetector.Crowding.NONE) {
            congestion.observe(state, context.nowNanos());
        }
        if (!state.copy.isExtra()) {
            selector.observe(state);
        }
    }

    /**
     * Launches one earned copy, or cancels one extra copy to make way for it. Returns whether it did either. The copy goes past a
     * worker's room only to escape a stall. Otherwise it would wait there as long as the one that it is to rescue, and lengthen
     * the queue that caused it.
     */
    private boolean serveEarned() {
        if (!pricing.cancelsStopWork()
                || !context.hasBudget()
                || !overload.allowsExtraCopy()
                || !(selector.hasFreeSlot() || extraCopies.hasSpares())) {
            return false;
        }
        for (HedgeQueue queue = hedgeQueues.first(); queue != null; queue = queue.next()) {
            Job job = queue.first();
            long afterNanos = queue.earnedAfterNanos(pricing.earnedPrice());
            int tries = 0;
            while (job != null && HedgeScan.mayTry(job, tries) && isDueElseWake(job, afterNanos)) {
                Worker worker = selector.forExtraCopy(job);
                if (worker == null && leaving.isEmpty() && extraCopies.cancelOneFor(job)) {
                    return true;
                }
                worker = worker != null ? worker : selector.forRescueFromStall(job);
                if (worker != null) {
                    // The price leaves out other dispatchers' jobs, so they give way only to a copy that saves work.
                    boolean savesWork =
                            ageNanos(AutoCopyState.newestLive(job)) >= queue.earnedAfterNanos(Double.MAX_VALUE);
                    extraCopies.addEarned(launchExtra(queue, job, worker, savesWork ? 0 : LOWEST_LEVEL));
                    return true;
                }
                tries++;
                job = queue.earnedScan.after(job, tries);
            }
            queue.earnedScan.stoppedAt(job, tries);
        }
        return false;
    }

    /** Launches a copy for one waiting job, or cancels one extra copy to make way for it. Returns whether it did either. */
    private boolean serveWaiting() {
        WaitingJobs waiting = context.waiting();
        if (waiting.anyHasAffinity()) {
            return firstJobsOfAvailableWorkers().stream().anyMatch(this::serve);
        }
        for (Job job = waiting.first(); job != null; job = waiting.nextHead(job)) {
            if (serve(job)) {
                return true;
            }
        }
        return false;
    }

    /**
     * Returns the first waiting job of each worker that has a free slot or could be given one. Jobs with replicas may each
     * head a queue of their own, so it is far quicker to start from the workers.
     */
    private NavigableSet<Job> firstJobsOfAvailableWorkers() {
        BitSet available = selector.freeWorkers();
        extraCopies.addWorkersToFree(available);
        available.and(context.waiting().awaitedWorkers());
        return context.waiting().firstForEach(available);
    }

    /**
     * Launches a copy for the waiting job, or cancels an extra copy to make way for it. Returns whether it did either. The
     * job goes past a worker's room only if no slot is about to come free and none that it would use can be freed.
     */
    private boolean serve(Job job) {
        if (!overload.allows(job)) {
            return false;
        }
        Worker worker = selector.hasFreeSlot() ? workerWithRoomFor(job) : null;
        if (worker == null && context.waiting().queueLength(job) > slotsBeingFreedFor(job)) {
            if (extraCopies.cancelOneFor(job)) {
                return true;
            }
            worker = selector.withFreeSlot(job);
        }
        if (worker != null) {
            launch(job, worker, 0);
        }
        return worker != null;
    }

    private void serveCanary() {
        Job job = overload.takeCanaryJob();
        Worker worker = job == null ? null : overload.workerFor(job);
        if (job != null && worker != null) {
            launch(job, worker, 0);
        }
    }

    /** In an overload every worker is past its room, and the limit takes the place of that. */
    private @Nullable Worker workerWithRoomFor(Job job) {
        return overload.isLimiting() ? overload.workerFor(job) : selector.forNeededCopy(job);
    }

    /** Counts the slots that are about to come free on the workers that the job accepts. */
    private int slotsBeingFreedFor(Job job) {
        int slots = 0;
        if (job.hasAffinity()) {
            for (Worker worker : context.fleet().candidatesFor(job)) {
                for (Copy copy = worker.oldestCopy(); copy != null; copy = copy.next()) {
                    slots += leaving.contains(AutoCopyState.of(copy)) && job.accepts(worker) ? 1 : 0;
                }
            }
            return slots;
        }
        for (AutoCopyState state = leaving.first(); state != null; state = state.next()) {
            slots += job.accepts(state.copy.worker()) ? 1 : 0;
        }
        return slots;
    }

    /** Launches one spare copy, if a job is due one, a worker has room and the pool is not congested. Returns whether it did. */
    private boolean serveSpare() {
        if (!selector.hasFreeSlot() || !context.hasBudget() || !overload.allowsExtraCopy()) {
            return false;
        }
        if (congestion.isCongested(context.nowNanos())) {
            wakeNanos = Math.min(wakeNanos, congestion.lapseNanos());
            return false;
        }
        for (HedgeQueue queue = hedgeQueues.first(); queue != null; queue = queue.next()) {
            Job job = queue.first();
            long afterNanos = queue.recentSpareAfterNanos(selector.idleSlots(), context.nowNanos());
            int tries = 0;
            while (job != null && HedgeScan.mayTry(job, tries) && isDueElseWake(job, afterNanos)) {
                Worker worker = selector.forExtraCopy(job);
                if (worker == null && isDueElseWake(job, queue.despiteCrowdingAfterNanos())) {
                    worker = selector.withFreeSlot(job);
                }
                if (worker != null) {
                    extraCopies.addSpare(launchExtra(queue, job, worker, LOWEST_LEVEL));
                    return true;
                }
                tries++;
                job = queue.spareScan.after(job, tries);
            }
            queue.spareScan.stoppedAt(job, tries);
        }
        return false;
    }

    /** Launches an extra copy for a job of the queue, whose model will learn from the race. */
    private AutoCopyState launchExtra(HedgeQueue queue, Job job, Worker worker, int level) {
        AutoCopyState rival = AutoCopyState.of(AutoCopyState.newestLive(job));
        AutoCopyState extra = launch(job, worker, level);
        extra.raceAsExtra = new HedgeRace(queue.model, rival, extra);
        rival.raceAsRival = extra.raceAsExtra;
        return extra;
    }

    private AutoCopyState launch(Job job, Worker worker, int level) {
        AutoKindState kind = kinds.forLaunch(job);
        context.launch(job, worker, job.launchedCopies() + 1, level);
        Copy copy = AutoCopyState.newestLive(job);
        HotKeyDetector.Crowding crowding = hotKeys.copyLaunched(copy);
        AutoCopyState state = new AutoCopyState(copy, kind, selector.conditionAtLaunch(worker, crowding), crowding);
        state.copy.setNote(state);
        kind.launched(state);
        selector.copyLaunched(state);
        overload.copyLaunched(state.copy);
        return state;
    }

    /** Whether the job's newest live copy has been quiet for this long. If not, the policy will be woken when it does. */
    private boolean isDueElseWake(Job job, long afterNanos) {
        long dueNanos = Nanos.plus(AutoCopyState.newestLive(job).quietSinceNanos(), afterNanos);
        if (dueNanos > context.nowNanos()) {
            wakeNanos = Math.min(wakeNanos, dueNanos);
        }
        return dueNanos <= context.nowNanos();
    }

    private long ageNanos(Copy copy) {
        return context.nowNanos() - copy.awaitedSinceNanos();
    }
}
