package dev.hedgerow.core.policy.auto;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.Chain;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** Running jobs that would get their next copy at the same age of their newest. So the first is the first to be due. */
final class Rung {
    private static final Comparator<Job> OLDEST_FIRST =
            (a, b) -> Long.compare(newest(a).id(), newest(b).id());
    private static final double THIRD = 3;

    enum Kind {
        /** Jobs that show how fresh a late copy is. Theirs comes between the median age and twice that, whatever it is worth. */
        TRIAL(1),
        ON_SLOW_WORKER(1),
        SECOND_COPY(1),
        /** With exponential times, a third copy saves a third of what the second did. */
        THIRD_COPY(THIRD);

        private final double markup;

        Kind(double markup) {
            this.markup = markup;
        }
    }

    final Tail tail;
    private final Kind kind;
    private final Prices prices;
    private final Chain<Job> jobs = new Chain<>();

    Rung(Kind kind, Tail tail, Prices prices) {
        this.kind = kind;
        this.tail = tail;
        this.prices = prices;
    }

    static Copy newest(Job job) {
        return requireNonNull(Attempt.newestLive(job, null));
    }

    void add(Job job) {
        jobs.addInOrder(job, OLDEST_FIRST);
    }

    @Nullable
    Job first() {
        return jobs.first();
    }

    /** The age from which a copy is worth slot time at this price. */
    long earnedAfterNanos(double price) {
        Tradeoff tradeoff = tail.tradeoff(kind == Kind.ON_SLOW_WORKER);
        return tradeoff == null || !prices.cancelsStopWork()
                ? Nanos.NEVER
                : within(tradeoff, tradeoff.afterNanosForPrice(kind.markup * price));
    }

    /** The age from which a copy is worth one of so many idle slots. */
    long spareAfterNanos(long idle) {
        Tradeoff tradeoff = tail.tradeoff(kind == Kind.ON_SLOW_WORKER);
        return tradeoff == null
                ? Nanos.NEVER
                : within(tradeoff, tradeoff.afterNanosForToll(kind.markup * prices.spareNanos(usualMeanNanos(), idle)));
    }

    /** The age before which the budget is kept for slower jobs. */
    long budgetAfterNanos(Tradeoff tradeoff) {
        double tollNanos = kind.markup * prices.budgetNanos(usualMeanNanos());
        return tollNanos == 0 ? 0 : tradeoff.afterNanosForToll(tollNanos);
    }

    private long within(Tradeoff tradeoff, long bestNanos) {
        long afterNanos = Math.max(bestNanos, budgetAfterNanos(tradeoff));
        return kind == Kind.TRIAL
                ? Math.max(tail.medianNanos(), Math.min(2 * tail.medianNanos(), afterNanos))
                : afterNanos;
    }

    private double usualMeanNanos() {
        return requireNonNull(tail.tradeoff(false)).meanNanos();
    }
}
