package dev.hedgerow.lab.theory;

import static dev.hedgerow.lab.theory.TheoryInputs.JSW;
import static dev.hedgerow.lab.theory.TheoryInputs.RBB;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.HedgeDelay;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.schedule.QueueDiscipline;
import dev.hedgerow.lab.theory.TheoryFinding.Kind;
import java.util.List;
import java.util.stream.IntStream;

/** The results for {@code fork} without classes, in the papers' letters: n workers, d copies, r kept, k needed. */
final class ForkTheory {
    /** The search of Mendelson's floor takes the square of the copies for each point of each integral. */
    private static final int MOST_COPIES_TO_SEARCH = 12;

    /** So that the sums over the copies stay quick. */
    private static final int MOST_COPIES = 1000;

    /** A scale K from which the limit for large K is worth giving. */
    private static final double LARGE_SCALE = 10;

    private final TheoryInputs inquiry;
    private final ForkPolicy fork;
    private final CopyWork work;
    private final int n;
    private final Searches searches;

    ForkTheory(TheoryInputs inquiry, ForkPolicy fork, Searches searches) {
        this.inquiry = inquiry;
        this.fork = fork;
        this.searches = searches;
        work = inquiry.work();
        n = inquiry.count();
    }

    void apply() {
        if (!inquiry.assume(inquiry.equalWorkers, "The results for fork without classes need equal workers.")) {
            return;
        }
        if (fork.copies() == 1) {
            oneCopy();
        } else if (hasPlainQueues(inquiry, fork)
                && inquiry.assume(
                        fork.copies() <= MOST_COPIES, "Results are worked out for up to " + MOST_COPIES + " copies.")) {
            if (!fork.delays().stream().allMatch(new HedgeDelay.Fixed(0)::equals)) {
                inquiry.notes.add("No result gives the latency of delayed copies.");
                costOfRace();
            } else if (fork.keep() == fork.need()) {
                keptToTheEnd();
            } else if (fork.need() > 1) {
                someOfAll();
            } else if (fork.keep() == fork.copies() && hasFixedGroups()) {
                groups();
            } else if (fork.keep() == fork.copies() && fork.placement() == Placement.RANDOM) {
                atRandom();
            } else {
                inquiry.notes.add(
                        "The results on the latency of a race need keep = copies, placed at random or in groups.");
                costOfRace();
            }
        }
    }

    /** What every result on several copies in queues assumes. Where all that are kept are needed, none is cancelled as it runs. */
    static boolean hasPlainQueues(TheoryInputs inquiry, ForkPolicy fork) {
        boolean cancelsNothing = fork.need() == fork.copies();
        return inquiry.assume(inquiry.hasOneSlotEach(), "The results for several copies need one slot on each worker.")
                && inquiry.assume(
                        cancelsNothing || inquiry.cancellation().reach() == CancelReach.RUNNING,
                        "The results for several copies need cancel.reaches: running.")
                && inquiry.assume(
                        cancelsNothing || inquiry.cancellation().delayNanos() == 0,
                        "The results for fork need cancel.delay: 0ms.")
                && inquiry.assume(
                        fork.discipline() != QueueDiscipline.PRIMARIES_FIRST
                                || !inquiry.model
                                        .scheduler()
                                        .cohorts()
                                        .classes()
                                        .isEmpty(),
                        "The results for several copies need discipline: fifo.");
    }

    private void oneCopy() {
        inquiry.evenCost(Kind.EXACT, work.meanNanos(), JSW + "Lemma 3");
        if (inquiry.assume(
                n == 1 || fork.placement() == Placement.RANDOM || fork.placement() == Placement.GROUPS,
                "The result on the latency of one copy needs random placement.")) {
            int slots = inquiry.model.workers().get(0).slots().count();
            inquiry.sharedQueue(
                    work.firstOf(1),
                    0,
                    1.0 / n,
                    slots,
                    work.isExponential(),
                    JSW + (slots == 1 ? "Lemma 3" : "Theorem 2"));
        }
    }

    private boolean hasFixedGroups() {
        return fork.copies() == n
                || fork.placement() == Placement.GROUPS
                || (fork.placement() == Placement.ROUND_ROBIN && n % fork.copies() == 0);
    }

    /** A group starts and ends every job together, so it is one server with service X(1:r). */
    private void groups() {
        int r = fork.copies();
        String source = JSW + (r == n ? "Theorem 1" : "Lemma 3");
        if (inquiry.assume(
                r == n || fork.placement() == Placement.GROUPS,
                "Groups that take turns do not see Poisson arrivals, so no result gives their latency.")) {
            inquiry.sharedQueue(work.firstOf(r), 0, (double) r / n, 1, false, source);
        }
        inquiry.evenCost(Kind.EXACT, r * work.firstOf(r).mean(), source);
    }

    private void atRandom() {
        int d = fork.copies();
        Moments first = work.firstOf(d);
        inquiry.capacity(Kind.LOWER, 1 / first.mean(), RBB + "Proposition 1");
        inquiry.capacity(Kind.LOWER, CapacityFloors.closedFormPerNano(work, n, d), "Mendelson, Theorem III.2");
        if (!inquiry.assume(
                work.isIndependent(),
                "With a random job_size, only the floors on capacity hold for copies placed at random.")) {
            return;
        }
        if (work.isExponential()) {
            String source = "Gardner et al., Redundancy-d";
            inquiry.latency(Kind.EXACT, this::exponentialLatencyNanos, source);
            inquiry.capacity(Kind.EXACT, n / work.meanNanos(), source);
        } else if (d <= MOST_COPIES_TO_SEARCH && Double.isFinite(work.meanNanos())) {
            searches.run(List.of("floor", work, n, d), Double.class, () -> CapacityFloors.searchedPerNano(work, n, d))
                    .ifPresent(floor -> inquiry.capacity(
                            Kind.APPROX,
                            floor,
                            "Mendelson, equation 15 (a floor, which a search can only overestimate)"));
        }
        inquiry.latency(Kind.UPPER, () -> first.mean() + first.waitNanos(inquiry.jobsPerNano()), RBB + "Lemma 1");
        if (work.time().at(0) <= 1 / LARGE_SCALE + 1e-9) {
            inquiry.capacity(Kind.APPROX, 1 / first.mean(), RBB + "Theorem 1 (the limit for a large scale K)");
        }
        costOfRace();
    }

    /** Σ for i = d…n of 1 / (nμ·C(n−1, d−1) / C(i−1, d−1) − λ). */
    private double exponentialLatencyNanos() {
        double rate = n / work.meanNanos();
        double sum = 0;
        for (int i = n; i >= fork.copies(); i--) {
            sum += 1 / (rate - inquiry.jobsPerNano());
            rate *= (i - 1.0) / (i - fork.copies());
        }
        return sum;
    }

    /** However the r copies' starts are staggered, the cost lies between one alone and all together. */
    private void costOfRace() {
        if (fork.need() > 1 || !work.isIndependent()) {
            return;
        }
        String source = JSW + "Theorem 3";
        double alone = work.meanNanos();
        double together = fork.keep() * work.firstOf(fork.keep()).mean();
        if (work.tail() == TailShape.EXPONENTIAL || fork.keep() == 1) {
            inquiry.evenCost(Kind.EXACT, alone, source);
        } else if (inquiry.assume(
                work.tail() != TailShape.NEITHER,
                "No result bounds the cost of staggered copies with a tail of this shape.")) {
            inquiry.evenCost(Kind.LOWER, Math.min(alone, together), source);
            inquiry.cost(Kind.UPPER, Math.max(alone, together), source);
        }
    }

    /** Every copy that starts runs to its end. */
    private void keptToTheEnd() {
        int k = fork.need();
        inquiry.evenCost(Kind.EXACT, k * work.meanNanos(), JSW + (k == 1 ? "Theorem 2" : "Theorem 6"));
        if (!inquiry.assume(
                fork.copies() == n, "The results on latency with keep = need assume a copy on every worker.")) {
            return;
        }
        if (k == 1) {
            inquiry.sharedQueue(work.firstOf(1), 0, 1, n, work.isExponential(), JSW + "Theorem 2");
        } else if (assumeIndependent()) {
            inquiry.latency(
                    Kind.UPPER,
                    () -> SlowestQueue.meanNanos(work.time(), inquiry.jobsPerNano() * k / n, k),
                    JSW + (k == n ? "Lemma 8" : "Theorem 6"));
            if (k == n) {
                latencyOfSomeOfAll();
            }
        }
    }

    private void someOfAll() {
        if (!inquiry.assume(
                        fork.keep() == n,
                        "The results for need above 1 assume a copy on every worker, and that keep is need or all.")
                || !assumeIndependent()) {
            return;
        }
        int k = fork.need();
        latencyOfSomeOfAll();
        double lastRace = work.firstOf(n - k + 1).mean();
        double winners = IntStream.rangeClosed(1, k)
                .mapToDouble(i -> work.kthOf(i, n).mean())
                .sum();
        inquiry.evenCost(Kind.LOWER, winners + (n - k) * lastRace, JSW + "Theorem 5");
        inquiry.cost(
                Kind.APPROX,
                (k - 1) * work.meanNanos() + (n - k + 1) * lastRace,
                JSW + "Theorem 5 (its upper bound, which does not always hold)");
        inquiry.capacity(Kind.LOWER, 1 / work.kthOf(k, n).mean(), JSW + "Theorem 4");
    }

    private void latencyOfSomeOfAll() {
        Moments done = work.kthOf(fork.need(), n);
        inquiry.latency(
                Kind.LOWER, () -> done.mean() + work.firstOf(n).waitNanos(inquiry.jobsPerNano()), JSW + "Theorem 4");
        inquiry.latency(Kind.UPPER, () -> done.mean() + done.waitNanos(inquiry.jobsPerNano()), JSW + "Theorem 4");
    }

    private boolean assumeIndependent() {
        return inquiry.assume(
                work.isIndependent(), "The bounds for need above 1 assume independent copies, so jobs of one size.");
    }
}
