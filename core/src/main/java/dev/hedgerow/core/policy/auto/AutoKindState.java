package dev.hedgerow.core.policy.auto;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.policy.auto.HedgeQueue.Situation;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.WorkerSet;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Holds what the policy keeps for one kind of job: what it has learned about them, and the running ones, each in the
 * {@link HedgeQueue} for its situation. As a list node, it holds its place among the kinds that have an earned copy.
 */
final class AutoKindState extends IntrusiveList.Node<AutoKindState> {
    /** While little is known about freshness, one job in so many is a trial. */
    private static final int JOBS_PER_TRIAL = 32;
    /** The most extra copies that a job may have at once. */
    private static final int MAX_EXTRA_COPIES = 3;
    /** The most extra copies that a job may have over its life, cancelled ones included. */
    private static final int MAX_EXTRA_LAUNCHES = 64;

    final int route;
    final LatencyModel latency = new LatencyModel();
    /** The kind's live earned copies, oldest first. {@link ExtraCopies} maintains the list. */
    final IntrusiveList<AutoCopyState> earned = new IntrusiveList<>(wasFirst -> unlinkIfNoneEarned());

    private final WorkerSet fleet;
    private final SlotPricing pricing;
    private final CopySampler sampler;
    private final ActiveHedgeQueues activeQueues;
    private final Map<Situation, HedgeQueue> queues = new EnumMap<>(Situation.class);
    private final HedgeQueue usualQueue;

    private long trialCandidates;
    private long launchesSinceReplicable = Integer.MAX_VALUE;

    AutoKindState(
            int route, WorkerSet fleet, SlotPricing pricing, ActiveHedgeQueues activeQueues, CopySampler sampler) {
        this.sampler = sampler;
        this.route = route;
        this.fleet = fleet;
        this.pricing = pricing;
        this.activeQueues = activeQueues;
        HedgeModel secondCopies = new HedgeModel(latency, WorkerCondition.USUAL, 1, pricing);
        for (Situation situation : Situation.values()) {
            HedgeModel model = switch (situation) {
                case ON_SLOW_WORKER -> new HedgeModel(latency, WorkerCondition.SLOW, 1, pricing);
                case BEHIND_HOT_KEY, ON_CROWDED_WORKER -> new HedgeModel(latency, WorkerCondition.CROWDED, 1, pricing);
                case TRIAL, ON_USUAL_WORKER -> secondCopies;
                case ONE_RIVAL -> new HedgeModel(latency, WorkerCondition.USUAL, 1, pricing);
                case TWO_RIVALS -> new HedgeModel(latency, WorkerCondition.USUAL, 2, pricing);
                case THREE_RIVALS -> new HedgeModel(latency, WorkerCondition.USUAL, 3, pricing);
            };
            queues.put(situation, new HedgeQueue(situation, model, latency, pricing));
        }
        usualQueue = queue(Situation.ON_USUAL_WORKER);
    }

    /** The queue of the jobs whose only copy is on a usual worker, as most are. */
    HedgeQueue usualQueue() {
        return usualQueue;
    }

    /** How many copies have been launched since the last for a job that may have an extra one. */
    long launchesSinceReplicable() {
        return launchesSinceReplicable;
    }

    /**
     * Records a copy that has just been launched: queues its job for the next, and counts a first copy towards the
     * load.
     */
    void launched(AutoCopyState state) {
        Job job = state.copy.job();
        state.isSampled = sampler.picks(state.copy.id(), state.copy.launchNanos());
        requeue(job);
        boolean isReplicable = mostExtraCopies(job) > 0;
        launchesSinceReplicable = isReplicable ? 0 : launchesSinceReplicable + 1;
        pricing.jobLaunched(job);
        HedgeTradeoff usual = usualQueue().model.tradeoff();
        if (!state.copy.isExtra() && usual != null) {
            pricing.firstCopyLaunched(usual, isReplicable);
        }
    }

    /** Learns from a copy whose wait for an answer has ended. */
    void observe(AutoCopyState state, long nowNanos) {
        if (state.isSampled && state.nextCopyModel != null) {
            state.nextCopyModel.copyEnded(state.watchedNanos);
        }
        if (state.raceAsRival != null) {
            state.raceAsRival.reportIfOver();
        }
        if (state.raceAsExtra != null) {
            state.raceAsExtra.reportIfOver();
        } else if (state.isSampled
                && latency.firstCopyEnded(state.watchedNanos, state.answered, state.condition, nowNanos)) {
            queues.values().forEach(queue -> queue.model.curveChanged(state.condition));
        }
    }

    /**
     * Moves a job that has gained or lost a copy to the queue for its next one, or out of the queues if it may have no
     * more. A job that is settled or lacks a copy is left where the scheduler has put it.
     */
    void requeue(Job job) {
        int extra = -job.missingCopies();
        if (job.isSettled() || extra < 0) {
            return;
        }
        AutoCopyState newest = AutoCopyState.of(AutoCopyState.newestLive(job));
        if (!job.isReplicable()
                || extra >= mostExtraCopies(job)
                || newest.crowding == HotKeyDetector.Crowding.HOT_AND_IN_THE_WAY
                || job.launchedCopies() >= job.need() + MAX_EXTRA_LAUNCHES) {
            job.unlink();
            return;
        }
        HedgeQueue queue = extra == 0 ? queueForOnlyCopy(newest) : queueFor(job, null);
        newest.nextCopyModel = queue.model;
        boolean isTrial = queue == usualQueue()
                && job.launchedCopies() == job.need()
                && queue.model.freshness.needsTrials()
                && ++trialCandidates % JOBS_PER_TRIAL == 0;
        activeQueues.add(isTrial ? queue(Situation.TRIAL) : queue, job);
    }

    /** Returns the queue in which the job belongs, or would belong without the given one of its extra copies. */
    HedgeQueue queueFor(Job job, @Nullable Copy without) {
        int extra = -job.missingCopies() - (without == null ? 0 : 1);
        Copy newest = AutoCopyState.newestLive(job, without);
        if (extra == 0) {
            return queueForOnlyCopy(AutoCopyState.of(newest));
        }
        int rivals = 0;
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            boolean startedTogether = newest.awaitedSinceNanos() - copy.awaitedSinceNanos() <= latency.medianNanos();
            rivals += copy.isLive() && copy != without && startedTogether ? 1 : 0;
        }
        return queue(
                switch (Math.min(rivals, extra + 1)) {
                    case 1 -> Situation.ONE_RIVAL;
                    case 2 -> Situation.TWO_RIVALS;
                    default -> Situation.THREE_RIVALS;
                });
    }

    private void unlinkIfNoneEarned() {
        if (earned.isEmpty()) {
            unlink();
        }
    }

    private HedgeQueue queue(Situation situation) {
        return requireNonNull(queues.get(situation));
    }

    private HedgeQueue queueForOnlyCopy(AutoCopyState state) {
        if (state.crowding == HotKeyDetector.Crowding.BEHIND_HOT_KEY) {
            return queue(Situation.BEHIND_HOT_KEY);
        } else if (state.condition == WorkerCondition.USUAL) {
            return usualQueue;
        }
        return queue(state.condition == WorkerCondition.SLOW ? Situation.ON_SLOW_WORKER : Situation.ON_CROWDED_WORKER);
    }

    /**
     * Returns how many extra copies the job may have at once. Each needs a worker of its own among those that the job may use,
     * unless one stands for many servers.
     */
    private int mostExtraCopies(Job job) {
        if (!job.isReplicableUnlessDeferred()) {
            return 0;
        }
        return job.workers().isEmpty() || fleet.hasManyServers()
                ? MAX_EXTRA_COPIES
                : Math.min(MAX_EXTRA_COPIES, job.workers().size() - job.need());
    }
}
