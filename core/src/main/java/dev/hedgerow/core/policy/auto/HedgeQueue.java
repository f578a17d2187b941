package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * Holds the running jobs of one kind that are in the same situation, and says at what age they get their next copy. That
 * age is the same for all of them and they are kept oldest first, so only the first can be the next to be due. As a list
 * node, it holds its place among the {@link ActiveHedgeQueues}.
 */
final class HedgeQueue extends IntrusiveList.Node<HedgeQueue> {
    private static final Comparator<Job> OLDEST_FIRST = (one, other) -> {
        Copy ones = AutoCopyState.newestLive(one);
        Copy others = AutoCopyState.newestLive(other);
        int byAge = Long.compare(ones.quietSinceNanos(), others.quietSinceNanos());
        return byAge != 0 ? byAge : Long.compare(ones.id(), others.id());
    };

    /** A job is far overdue at this many times the age from which it is late. */
    private static final int FAR_OVERDUE_FACTOR = 4;

    /** The situations that a running job can be in, in the order in which their queues are served. */
    enum Situation {
        /** Its only copy is behind the queue that another key has built inside a worker. */
        BEHIND_HOT_KEY,
        /** Its only copy is on a slow worker. */
        ON_SLOW_WORKER,
        /** Its only copy is on a crowded worker. */
        ON_CROWDED_WORKER,
        /** Its only copy is on a usual worker, and the next must come late enough to measure freshness. */
        TRIAL,
        /** Its only copy is on a usual worker. */
        ON_USUAL_WORKER,
        /** It has several copies, of which all but the newest have fallen behind. */
        ONE_RIVAL,
        /** It has two copies that started at about the same time. */
        TWO_RIVALS,
        /** It has three such copies. */
        THREE_RIVALS
    }

    final Situation situation;
    final HedgeModel model;

    private final LatencyModel latency;
    private final SlotPricing pricing;
    private final IntrusiveList<Job> jobs = new IntrusiveList<>(wasFirst -> unlinkIfEmpty());

    final HedgeScan earnedScan = new HedgeScan(jobs);
    final HedgeScan spareScan = new HedgeScan(jobs);

    private long recentSpareAfterNanos = Nanos.NEVER;
    private long recentUntilNanos;

    HedgeQueue(Situation situation, HedgeModel model, LatencyModel latency, SlotPricing pricing) {
        this.situation = situation;
        this.model = model;
        this.latency = latency;
        this.pricing = pricing;
    }

    /** Moves the job into this queue, from whichever list it was in. */
    void add(Job job) {
        jobs.addInOrder(job, OLDEST_FIRST);
    }

    @Nullable
    Job first() {
        return jobs.first();
    }

    /**
     * Returns the age from which a job gets an earned copy, one that goes ahead of waiting jobs, when slot time has
     * this {@linkplain SlotPricing price}. It is {@link Nanos#NEVER} if no age is worth it.
     */
    long earnedAfterNanos(double price) {
        HedgeTradeoff tradeoff = model.tradeoff();
        if (tradeoff == null || !pricing.cancelsStopWork()) {
            return Nanos.NEVER;
        }
        return constrain(tradeoff, tradeoff.afterNanosForPrice(tradeoff.waitWeight() * price));
    }

    /**
     * Returns the age from which a job gets a spare copy, one that takes an idle slot, while so many slots are idle. It
     * is {@link Nanos#NEVER} if no age is worth it.
     */
    long spareAfterNanos(long idleSlots) {
        if (situation == Situation.BEHIND_HOT_KEY) {
            // The hot key makes the whole pool look busy, so prices say nothing of this job's next worker.
            return latency.overdueNanos();
        }
        HedgeTradeoff tradeoff = model.tradeoff();
        // A third or fourth copy leaves some slots idle for other jobs' second copies, which gain more.
        if (tradeoff == null || (model.rivals > 1 && idleSlots < model.rivals)) {
            return Nanos.NEVER;
        }
        return Math.min(constrain(tradeoff, pricing.spareAfterNanos(tradeoff, idleSlots)), despiteCrowdingAfterNanos());
    }

    /**
     * Returns the age from which a job gets a second copy however busy the workers seem. It is {@link Nanos#NEVER} unless the driver
     * {@linkplain AutoPolicy#doubtsCrowding doubts crowding}, and no earlier than the copy would come in an idle pool.
     */
    long despiteCrowdingAfterNanos() {
        HedgeTradeoff tradeoff = pricing.doubtsCrowding && model.rivals == 1 ? model.tradeoff() : null;
        if (tradeoff == null) {
            return Nanos.NEVER;
        }
        return constrain(
                tradeoff, Math.max(FAR_OVERDUE_FACTOR * latency.lateNanos(), pricing.spareAfterNanosIfIdle(tradeoff)));
    }

    /**
     * Returns {@link #spareAfterNanos}, but works it out only once in the time that the driver needs for a launch. An answer of never is
     * not kept, since nothing would wake the policy to ask again.
     */
    long recentSpareAfterNanos(long idleSlots, long nowNanos) {
        if (nowNanos >= recentUntilNanos || recentSpareAfterNanos == Nanos.NEVER) {
            recentSpareAfterNanos = spareAfterNanos(idleSlots);
            recentUntilNanos = nowNanos + pricing.leastDelayNanos;
        }
        return recentSpareAfterNanos;
    }

    /** Returns the age before which a job gets no copy, because what is left of the budget is kept for slower jobs. */
    long budgetAfterNanos(HedgeTradeoff tradeoff) {
        double tollNanos = pricing.budgetTollNanos(tradeoff);
        return tollNanos == 0 ? 0 : tradeoff.afterNanosForToll(tollNanos);
    }

    private void unlinkIfEmpty() {
        if (jobs.isEmpty()) {
            unlink();
        }
    }

    /**
     * Puts off the best age as far as the driver and the budget demand. A copy before the median age says nothing of freshness, so a trial waits
     * for that age, and so does every copy while early ones seem to be of no use.
     */
    private long constrain(HedgeTradeoff tradeoff, long bestNanos) {
        long afterNanos = Math.max(Math.max(bestNanos, pricing.leastDelayNanos), budgetAfterNanos(tradeoff));
        return afterNanos < latency.medianNanos()
                        && (situation == Situation.TRIAL || model.freshness.doubtsEarlyCopies())
                ? latency.medianNanos()
                : afterNanos;
    }
}
