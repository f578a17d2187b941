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

/**
 * Applies the results for nested classes with exponential service (Gardner, Hyytiä and Righter, "A Little Redundancy
 * Goes a Long Way"). Classes are nested if any two share no worker, or one has all the workers of the other.
 */
final class JobClassTheory {
    private static final String SOURCE = GHR + "Theorem 3";

    /** The classes that have the same workers, taken together because theory cannot tell them apart. */
    private static final class ClassGroup {
        final BitSet workers;
        double servedPerNano;
        double share;

        /** The share of jobs in these classes and in those nested inside them. */
        double shareWithInner;

        boolean hasInner;

        ClassGroup(BitSet workers) {
            this.workers = workers;
        }

        /** Whether the other group is this one or lies inside it, provided that the classes are nested. */
        boolean contains(ClassGroup other) {
            return other.workers.intersects(workers) && other.workers.cardinality() <= workers.cardinality();
        }
    }

    private final TheoryInputs inputs;
    private final ForkPolicy fork;
    private final List<JobClass> classes;
    private final Map<BitSet, ClassGroup> groups = new LinkedHashMap<>();

    JobClassTheory(TheoryInputs inputs, ForkPolicy fork) {
        this.inputs = inputs;
        this.fork = fork;
        classes = inputs.model.scheduler().cohorts().classes();
        classes.forEach(jobClass -> groupOf(jobClass).share += jobClass.share());
    }

    /** Adds the findings for the policy's queue discipline, or a note on the first assumption that fails. */
    void apply() {
        if (!ForkTheory.assumePlainQueues(inputs, fork)
                || !inputs.assume(
                        fork.need() == 1
                                && fork.keep() == fork.copies()
                                && fork.delays().isEmpty(),
                        "The results for classes need all copies launched at once, and kept until the first answer.")
                || !inputs.assume(
                        inputs.workers.stream().allMatch(work -> work.isIndependent() && work.isExponential()),
                        "The results for classes need exponential service, and jobs of one size.")
                || !inputs.assume(
                        isNested(),
                        "The results for classes need them nested: any two share no worker, or one has all of the other's.")) {
            return;
        }
        for (ClassGroup group : groups.values()) {
            group.servedPerNano = group.workers.stream()
                    .mapToDouble(number -> 1 / inputs.workers.get(number - 1).meanNanos())
                    .sum();
            for (ClassGroup other : groups.values()) {
                if (group.contains(other)) {
                    group.shareWithInner += other.share;
                    group.hasInner |= other != group && other.share > 0;
                }
            }
        }
        double capacity = groups.values().stream()
                .mapToDouble(group -> group.servedPerNano / group.shareWithInner)
                .min()
                .orElseThrow();
        // A primary that preempts can keep a worker from a class that has no other.
        inputs.addCapacity(
                fork.discipline() == QueueDiscipline.PRIMARIES_FIRST ? Kind.UPPER : Kind.EXACT, capacity, SOURCE);
        if (inputs.equalWorkers) {
            inputs.addCost(Kind.EXACT, inputs.work().meanNanos(), TheoryInputs.JSW + "Theorem 3");
        }
        switch (fork.discipline()) {
            case FIFO -> applyFifo();
            case LEAST_REDUNDANT_FIRST -> applyLeastRedundantFirst();
            case PRIMARIES_FIRST ->
                inputs.notes.add(
                        "Under primaries-first no result gives the latency, but no class loses when jobs become redundant and keep their primary's worker (Gardner, Hyytiä and Righter).");
        }
    }

    private void applyFifo() {
        inputs.addLatency(
                Kind.EXACT,
                () -> groups.values().stream()
                        .mapToDouble(group -> group.share * latencyNanos(group))
                        .sum(),
                SOURCE);
        classes.forEach(jobClass ->
                inputs.addLatency(jobClass.name(), Kind.EXACT, () -> latencyNanos(groupOf(jobClass)), SOURCE));
    }

    private void applyLeastRedundantFirst() {
        for (JobClass jobClass : classes) {
            ClassGroup group = groupOf(jobClass);
            if (!group.hasInner) {
                inputs.addLatency(
                        jobClass.name(),
                        Kind.EXACT,
                        () -> 1 / sparePerNano(group),
                        GHR + "M/M/1 for an innermost class");
            }
        }
        inputs.notes.add(
                "Under least-redundant-first only a class with none inside it has a formula. The mean latency falls, and is convex, as the redundant share grows, which can fail under fifo (Gardner, Hyytiä and Righter).");
    }

    /**
     * Returns a group's mean latency under fifo: its own M/M/1 latency, after a wait in the queue of each group around
     * it.
     */
    private double latencyNanos(ClassGroup group) {
        double nanos = 1 / sparePerNano(group);
        for (ClassGroup outer : groups.values()) {
            if (outer != group && outer.contains(group)) {
                double arrivals = outer.share * inputs.jobsPerNano();
                nanos += arrivals / ((sparePerNano(outer) + arrivals) * sparePerNano(outer));
            }
        }
        return nanos;
    }

    /**
     * Returns the rate at which the group's workers could serve jobs beyond those of the group and of the groups inside
     * it.
     */
    private double sparePerNano(ClassGroup group) {
        return group.servedPerNano - group.shareWithInner * inputs.jobsPerNano();
    }

    private boolean isNested() {
        for (ClassGroup group : groups.values()) {
            for (ClassGroup other : groups.values()) {
                if (group.contains(other) && other.workers.stream().anyMatch(number -> !group.workers.get(number))) {
                    return false;
                }
            }
        }
        return true;
    }

    private ClassGroup groupOf(JobClass jobClass) {
        BitSet workers = new BitSet();
        jobClass.workers().forEach(workers::set);
        return groups.computeIfAbsent(workers, ClassGroup::new);
    }
}
