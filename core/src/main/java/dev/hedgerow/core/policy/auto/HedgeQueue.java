package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Job;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** Running jobs that get their next copy at the same age, oldest first. So only the first can be the next to be due. */
final class HedgeQueue {
    private static final Comparator<Job> OLDEST_FIRST =
            Comparator.comparingLong(job -> CopyState.newestLive(job).id());

    /** With the factor by which its copies are dearer than their {@link HedgeTradeoff} says. */
    enum Kind {
        SECOND_COPY(1),
        /** It has two rivals to beat, not one. */
        THIRD_COPY(2),
        /** Judged against three fresh rivals, so it comes only where even those leave much to gain. */
        FOURTH_COPY(2),
        /** A slow worker that is freed takes the next job, which then needs a copy in its turn. */
        ON_SLOW_WORKER(3),
        /** To learn how fresh a late copy is, it comes between the median age and twice that, whatever it is worth. */
        TRIAL(1);

        private final double markup;

        Kind(double markup) {
            this.markup = markup;
        }
    }

    private final Kind kind;
    private final LatencyModel tail;
    private final SlotPricing prices;
    private final IntrusiveList<Job> jobs = new IntrusiveList<>();

    HedgeQueue(Kind kind, LatencyModel tail, SlotPricing prices) {
        this.kind = kind;
        this.tail = tail;
        this.prices = prices;
    }

    void add(Job job) {
        jobs.addInOrder(job, OLDEST_FIRST);
    }

    @Nullable
    Job first() {
        return jobs.first();
    }

    boolean gainsFromSlowWorkers() {
        return kind != Kind.ON_SLOW_WORKER && tail.slowWorkersCanWin();
    }

    /** The age from which a copy is worth slot time at this price. */
    long earnedAfterNanos(double price) {
        HedgeTradeoff tradeoff = tradeoff();
        if (tradeoff == null || !prices.cancelsStopWork()) {
            return Nanos.NEVER;
        }
        return allowed(tradeoff, tradeoff.afterNanosForPrice(kind.markup * tradeoff.waitWeight() * price));
    }

    /** The age from which a copy is worth one of so many idle slots. */
    long spareAfterNanos(long idle) {
        HedgeTradeoff tradeoff = tradeoff();
        if (tradeoff == null) {
            return Nanos.NEVER;
        }
        return allowed(tradeoff, tradeoff.afterNanosForToll(kind.markup * prices.spareNanos(tradeoff, idle)));
    }

    /** The age before which the budget is kept for slower jobs. */
    long budgetAfterNanos(HedgeTradeoff tradeoff) {
        double tollNanos = kind.markup * prices.budgetNanos(tradeoff);
        return tollNanos == 0 ? 0 : tradeoff.afterNanosForToll(tollNanos);
    }

    private long allowed(HedgeTradeoff tradeoff, long bestNanos) {
        long afterNanos = Math.max(bestNanos, budgetAfterNanos(tradeoff));
        return kind == Kind.TRIAL
                ? Math.max(tail.medianNanos(), Math.min(2 * tail.medianNanos(), afterNanos))
                : afterNanos;
    }

    private @Nullable HedgeTradeoff tradeoff() {
        return kind == Kind.FOURTH_COPY ? tail.tradeoffOfThree() : tail.tradeoff(kind == Kind.ON_SLOW_WORKER);
    }
}
