package dev.hedgerow.lab.theory;

import static dev.hedgerow.lab.theory.TheoryInputs.JK;
import static dev.hedgerow.lab.theory.TheoryInputs.JSW;
import static java.util.stream.Collectors.joining;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.MarkovCapacity;
import dev.hedgerow.core.policy.OptimalPolicy;
import dev.hedgerow.core.policy.UpfrontPolicy;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.lab.simulate.ClusterModel;
import dev.hedgerow.lab.theory.TheoryFinding.Figure;
import dev.hedgerow.lab.theory.TheoryFinding.Kind;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The results for policies whose jobs wait in the dispatcher. */
final class CentralTheory {
    private static final int MOST_WORKERS_TO_GROUP = 64;

    private final TheoryInputs inquiry;
    private final Policy policy;
    private final Searches searches;
    private final long delayNanos;

    CentralTheory(TheoryInputs inquiry, Searches searches) {
        this.inquiry = inquiry;
        this.searches = searches;
        policy = inquiry.model.scheduler().policy();
        delayNanos = inquiry.cancellation().delayNanos();
    }

    void upfront(UpfrontPolicy upfront) {
        groups(upfront.groups().stream()
                .map(group -> group.stream()
                        .map(number -> inquiry.workers.get(number - 1))
                        .toList())
                .toList());
    }

    void optimal(OptimalPolicy optimal) {
        saturated(optimal.capacityPerSecond() / Nanos.PER_SECOND, JK + "Section IV");
    }

    /** What holds whatever the central policy is, and whatever caps its copies. */
    void applyToAny() {
        if (!inquiry.hasOneSlotEach()
                || inquiry.count() == 1
                || inquiry.cancellation().reach() != CancelReach.RUNNING
                || !allPay()) {
            return;
        }
        if (inquiry.work().isIndependent()
                && inquiry.workers.stream()
                        .allMatch(work -> work.meanNanos() > 0 && Double.isFinite(work.meanNanos()))) {
            ceiling();
        }
        if (inquiry.count() <= MOST_WORKERS_TO_GROUP) {
            searches.run(List.of("groups", inquiry.workers, delayNanos), String.class, this::bestGroups)
                    .ifPresent(inquiry.notes::add);
        }
    }

    void oneCopy() {
        double jobsPerNano = 0;
        long slots = 0;
        for (int index = 0; index < inquiry.count(); index++) {
            int count = inquiry.model.workers().get(index).slots().count();
            jobsPerNano += count / inquiry.workers.get(index).meanNanos();
            slots += count;
        }
        inquiry.capacity(Kind.EXACT, jobsPerNano, JK + "Lemma 1");
        if (inquiry.workers.stream().distinct().count() == 1) {
            CopyWork work = inquiry.work();
            inquiry.cost(Kind.EXACT, work.meanNanos(), JSW + "Theorem 2");
            inquiry.sharedQueue(work.firstOf(1), 0, 1, slots, work.isExponential(), JSW + "Theorem 2");
        } else {
            unequalUnderLoad(slots / jobsPerNano);
        }
    }

    private void groups(List<List<CopyWork>> groups) {
        if (groups.size() == inquiry.count()) {
            oneCopy();
            return;
        }
        if (!assumeLosersStop()
                || !inquiry.assume(allPay(), "With a cancel.delay, the results for groups need cancel.paid_by: all.")) {
            return;
        }
        String source = JK + (groups.size() == 1 ? "Lemma 2" : "Theorem 1");
        Map<List<CopyWork>, Double> rates = new HashMap<>();
        double jobsPerNano = groups.stream()
                .mapToDouble(
                        group -> rates.computeIfAbsent(group, members -> TheoryAdvice.jobsPerNano(members, delayNanos)))
                .sum();
        inquiry.capacity(Kind.EXACT, jobsPerNano, source);
        if (rates.size() > 1) {
            unequalUnderLoad(inquiry.count() / jobsPerNano);
            return;
        }
        List<CopyWork> group = groups.get(0);
        inquiry.cost(Kind.EXACT, inquiry.count() / jobsPerNano, source);
        inquiry.sharedQueue(
                CopyWork.firstOf(group),
                (double) delayNanos,
                1,
                groups.size(),
                group.stream().allMatch(CopyWork::isExponential),
                JSW + (groups.size() == 1 ? "Theorem 1" : "Theorem 2, with a group as one server"));
    }

    /** Which of them serves a job depends on the load, unless all are always busy. */
    private void unequalUnderLoad(double saturatedCostNanos) {
        if (inquiry.assume(inquiry.load.isSaturated(), "No result gives the latency of unequal workers or groups.")) {
            inquiry.cost(Kind.EXACT, saturatedCostNanos, JK + "Claim 2");
        }
    }

    void onDecisionProcess() {
        List<Distribution> services = inquiry.model.workers().stream()
                .map(ClusterModel.WorkerModel::service)
                .toList();
        if (!inquiry.assume(
                        services.stream().allMatch(service -> service.isDiscrete() && service.survival(0) > 1 - 1e-12)
                                && inquiry.work().isIndependent()
                                && inquiry.hasOneSlotEach()
                                && inquiry.load.jobSize().mean() > 0,
                        "This policy's capacity is known only for one slot on each worker, jobs of one size, and discrete service times above 0.")
                || !assumeLosersStop()) {
            return;
        }
        try {
            searches.run(
                            List.of("process", policy, inquiry.workers, inquiry.cancellation()),
                            Double.class,
                            () -> MarkovCapacity.jobsPerNano(
                                    policy, services, inquiry.load.jobSize().mean(), inquiry.cancellation()))
                    .ifPresent(rate -> saturated(rate, JK + "Section IV"));
        } catch (IllegalArgumentException e) {
            inquiry.notes.add("This policy's capacity was not worked out: " + e.getMessage() + ".");
        }
    }

    private void saturated(double jobsPerNano, String source) {
        inquiry.capacity(Kind.EXACT, jobsPerNano, source);
        if (inquiry.assume(inquiry.load.isSaturated(), "No result gives this policy's latency.")) {
            inquiry.cost(Kind.EXACT, inquiry.count() / jobsPerNano, JK + "Claim 2");
        }
    }

    private void ceiling() {
        List<Object> key = List.of("ceiling", inquiry.workers, delayNanos);
        if (inquiry.equalWorkers) {
            searches.run(
                            key,
                            Ceilings.Ceiling.class,
                            () -> Ceilings.ofEqual(inquiry.work(), inquiry.count(), (double) delayNanos))
                    .ifPresent(ceiling -> {
                        inquiry.rate(Figure.CEILING, Kind.UPPER, ceiling.jobsPerNano(), JK + "Theorem 4");
                        List<String> times = ceiling.timesNanos().stream()
                                .filter(Double::isFinite)
                                .map(Theory::time)
                                .toList();
                        inquiry.notes.add(
                                times.isEmpty()
                                        ? "No central policy carries more than norep does."
                                        : "The ceiling's first extra copies are launched at " + times + ".");
                    });
        } else if (inquiry.count() == 2) {
            searches.run(
                            key,
                            Ceilings.Ceiling.class,
                            () -> Ceilings.ofPair(
                                    inquiry.workers.get(0).time(),
                                    inquiry.workers.get(1).time(),
                                    (double) delayNanos))
                    .ifPresent(ceiling -> {
                        inquiry.rate(Figure.CEILING, Kind.UPPER, ceiling.jobsPerNano(), JK + "Theorem 3");
                        List<String> routes = List.of("\"1>2\": ", "\"2>1\": ");
                        String after = IntStream.range(0, 2)
                                .filter(index ->
                                        Double.isFinite(ceiling.timesNanos().get(index)))
                                .mapToObj(index -> routes.get(index)
                                        + Theory.time(ceiling.timesNanos().get(index)))
                                .collect(joining(", "));
                        inquiry.notes.add(
                                after.isEmpty()
                                        ? "No central policy carries more than norep does."
                                        : "The ceiling's thresholds are a good start for adarep: after: {" + after
                                                + "}.");
                    });
        }
    }

    private String bestGroups() {
        List<List<Integer>> groups = TheoryAdvice.bestGroupsOf(inquiry.workers, delayNanos, inquiry.count());
        List<Integer> sizes = groups.stream().map(List::size).distinct().toList();
        String best = sizes.equals(List.of(1))
                ? "no replication"
                : inquiry.equalWorkers && sizes.size() == 1 ? "copies: " + sizes.get(0) : "groups: " + groups;
        return "The upfront grouping that carries the most is " + best + " (" + JK + "Theorems 1 and 2).";
    }

    private boolean allPay() {
        return delayNanos == 0 || inquiry.cancellation().paidBy() == CancelSettings.PaidBy.ALL;
    }

    private boolean assumeLosersStop() {
        return inquiry.assume(
                inquiry.cancellation().reach() == CancelReach.RUNNING,
                "The results for several copies need cancel.reaches: running.");
    }
}
