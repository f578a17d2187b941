package dev.hedgerow.lab.theory;

import static dev.hedgerow.lab.theory.TheoryInputs.GHR;

import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.QueueDiscipline;
import dev.hedgerow.lab.theory.TheoryFinding.Kind;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The results for nested classes with exponential service (Gardner, Hyytiä and Righter, "A Little Redundancy Goes a Long Way"). */
final class ClassTheory {
    private static final String SOURCE = GHR + "Theorem 3";

    /** The classes that have the same workers, which theory cannot tell apart. */
    private static final class Nest {
        final BitSet workers;
        double servedPerNano;
        double share;

        /** With the classes inside it. */
        double wholeShare;

        boolean hasInner;

        Nest(BitSet workers) {
            this.workers = workers;
        }

        boolean holds(Nest other) {
            return other.workers.intersects(workers) && other.workers.cardinality() <= workers.cardinality();
        }
    }

    private final TheoryInputs inquiry;
    private final ForkPolicy fork;
    private final List<JobClass> classes;
    private final Map<BitSet, Nest> nests = new LinkedHashMap<>();

    ClassTheory(TheoryInputs inquiry, ForkPolicy fork) {
        this.inquiry = inquiry;
        this.fork = fork;
        classes = inquiry.model.scheduler().cohorts().classes();
        classes.forEach(jobClass -> nestOf(jobClass).share += jobClass.share());
    }

    void apply() {
        if (!ForkTheory.hasPlainQueues(inquiry, fork)
                || !inquiry.assume(
                        fork.need() == 1
                                && fork.keep() == fork.copies()
                                && fork.delays().isEmpty(),
                        "The results for classes need all copies launched at once, and kept until the first answer.")
                || !inquiry.assume(
                        inquiry.workers.stream().allMatch(work -> work.isIndependent() && work.isExponential()),
                        "The results for classes need exponential service, and jobs of one size.")
                || !inquiry.assume(
                        isNested(),
                        "The results for classes need them nested: any two share no worker, or one has all of the other's.")) {
            return;
        }
        for (Nest nest : nests.values()) {
            nest.servedPerNano = nest.workers.stream()
                    .mapToDouble(number -> 1 / inquiry.workers.get(number - 1).meanNanos())
                    .sum();
            for (Nest other : nests.values()) {
                if (nest.holds(other)) {
                    nest.wholeShare += other.share;
                    nest.hasInner |= other != nest && other.share > 0;
                }
            }
        }
        double capacity = nests.values().stream()
                .mapToDouble(nest -> nest.servedPerNano / nest.wholeShare)
                .min()
                .orElseThrow();
        // A primary that preempts can keep a worker from a class that has no other.
        inquiry.capacity(
                fork.discipline() == QueueDiscipline.PRIMARIES_FIRST ? Kind.UPPER : Kind.EXACT, capacity, SOURCE);
        if (inquiry.equalWorkers) {
            inquiry.cost(Kind.EXACT, inquiry.work().meanNanos(), TheoryInputs.JSW + "Theorem 3");
        }
        switch (fork.discipline()) {
            case FIFO -> firstComeFirstServed();
            case LEAST_REDUNDANT_FIRST -> leastRedundantFirst();
            case PRIMARIES_FIRST ->
                inquiry.notes.add(
                        "Under primaries-first no result gives the latency, but no class loses when jobs become redundant and keep their primary's worker (Gardner, Hyytiä and Righter).");
        }
    }

    private void firstComeFirstServed() {
        inquiry.latency(
                Kind.EXACT,
                () -> nests.values().stream()
                        .mapToDouble(nest -> nest.share * latencyNanos(nest))
                        .sum(),
                SOURCE);
        classes.forEach(
                jobClass -> inquiry.latency(jobClass.name(), Kind.EXACT, () -> latencyNanos(nestOf(jobClass)), SOURCE));
    }

    private void leastRedundantFirst() {
        for (JobClass jobClass : classes) {
            Nest nest = nestOf(jobClass);
            if (!nest.hasInner) {
                inquiry.latency(
                        jobClass.name(),
                        Kind.EXACT,
                        () -> 1 / sparePerNano(nest),
                        GHR + "M/M/1 for an innermost class");
            }
        }
        inquiry.notes.add(
                "Under least-redundant-first only a class with none inside it has a formula. The mean latency falls, and is convex, as the redundant share grows, which can fail under fifo (Gardner, Hyytiä and Righter).");
    }

    /** Its own M/M/1 latency, after a wait in the queue of each class around it. */
    private double latencyNanos(Nest nest) {
        double nanos = 1 / sparePerNano(nest);
        for (Nest outer : nests.values()) {
            if (outer != nest && outer.holds(nest)) {
                double arrivals = outer.share * inquiry.jobsPerNano();
                nanos += arrivals / ((sparePerNano(outer) + arrivals) * sparePerNano(outer));
            }
        }
        return nanos;
    }

    private double sparePerNano(Nest nest) {
        return nest.servedPerNano - nest.wholeShare * inquiry.jobsPerNano();
    }

    private boolean isNested() {
        for (Nest nest : nests.values()) {
            for (Nest other : nests.values()) {
                if (nest.holds(other) && other.workers.stream().anyMatch(number -> !nest.workers.get(number))) {
                    return false;
                }
            }
        }
        return true;
    }

    private Nest nestOf(JobClass jobClass) {
        BitSet workers = new BitSet();
        jobClass.workers().forEach(workers::set);
        return nests.computeIfAbsent(workers, Nest::new);
    }
}
