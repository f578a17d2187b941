package dev.hedgerow.lab.plan;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.AdaRepPolicy;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.HedgeDelay;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.UpfrontPolicy;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.schedule.QueueDiscipline;
import dev.hedgerow.lab.plan.Candidate.Kind;
import dev.hedgerow.lab.samples.SortedSamples;
import dev.hedgerow.lab.theory.TheoryAdvice;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The policies that are worth trying against the baseline. */
final class Candidates {
    /** Delays are taken at these percentiles of the service time. */
    private static final double[] DELAY_SHARES = {0.5, 0.8, 0.9, 0.95, 0.98};

    private static final int MOST_FORK_SIZES = 4;

    private final PlanRequest question;
    private final List<Distribution> services;
    private final double costLimitNanos;
    private final SortedSamples pooled;
    private final int need;
    private final List<Candidate> all = new ArrayList<>();

    private Candidates(PlanRequest question, List<Distribution> services, double costLimitNanos) {
        this.question = question;
        this.services = services;
        this.costLimitNanos = costLimitNanos;
        pooled = question.pooled();
        need = question.need();
    }

    static List<Candidate> of(PlanRequest question, List<Distribution> services, double costLimitNanos) {
        return new Candidates(question, services, costLimitNanos).list();
    }

    static Candidate baseline(int need) {
        String label = "no replication";
        return need == 1
                ? new Candidate(Kind.BASELINE, label, new NoRepPolicy(), keys("norep"))
                : fork(Kind.BASELINE, label, shortestQueues(need, need, need, List.of()));
    }

    private List<Candidate> list() {
        if (question.mostCopies() > need && question.hasEnoughSamples()) {
            List<Long> delays = delays();
            if (need == 1) {
                addCentral(delays);
            }
            addForks(delays);
            addDefinition8();
            if (need == 1) {
                addBestGrouping(question.mostCopies());
            }
        }
        return all.stream()
                .map(candidate -> candidate.within(question.budget()))
                .toList();
    }

    /** A hedge for the goal must go before the goal's own percentile, so the last delays follow from that. */
    private List<Long> delays() {
        double beyond = 1 - question.goal().share().orElse(0.99);
        return DoubleStream.concat(Arrays.stream(DELAY_SHARES), DoubleStream.of(1 - 5 * beyond, 1 - 2 * beyond))
                .mapToObj(share ->
                        new BigDecimal(pooled.percentile(share), new MathContext(2, RoundingMode.UP)).longValue())
                .filter(nanos -> nanos > 0)
                .distinct()
                .sorted()
                .toList();
    }

    private void addCentral(List<Long> delays) {
        all.add(new Candidate(Kind.AUTO, "auto", new AutoPolicy(), keys("auto")));
        // It spends all the idle time that it may, so under a cost limit it is tried on a leash too.
        for (int percent : Double.isFinite(costLimitNanos) ? List.of(5, 25) : List.<Integer>of()) {
            if (percent / 100.0 < question.budget()) {
                all.add(new Candidate(Kind.AUTO, "auto, budget " + percent + "%", new AutoPolicy(), keys("auto"))
                        .within(percent / 100.0));
            }
        }
        for (long nanos : delays) {
            addAdaRep(List.of(nanos));
        }
        for (int index = 0; index < delays.size() && question.mostCopies() > 2; index += 2) {
            addAdaRep(List.of(delays.get(index), 2 * delays.get(index)));
        }
    }

    private void addAdaRep(List<Long> afterNanos) {
        Map<String, Object> keys = keys("adarep");
        List<String> times = afterNanos.stream().map(Candidates::time).toList();
        keys.put("after", times);
        all.add(new Candidate(
                Kind.ADAREP, "adarep after " + String.join(", ", times), new AdaRepPolicy(afterNanos), keys));
    }

    private void addForks(List<Long> delays) {
        for (long nanos : delays) {
            List<HedgeDelay> launches = new ArrayList<>(Collections.nCopies(need - 1, new HedgeDelay.Fixed(0)));
            launches.add(new HedgeDelay.Fixed(nanos));
            all.add(fork(Kind.HEDGE, "hedge after " + time(nanos), shortestQueues(need + 1, need + 1, need, launches)));
        }
        int most = question.mostCopies();
        IntStream.concat(IntStream.rangeClosed(need + 1, most).limit(MOST_FORK_SIZES - 1), IntStream.of(most))
                .distinct()
                .forEach(copies -> all.add(
                        fork(Kind.FORK, copies + " copies at once", shortestQueues(copies, copies, need, List.of()))));
        // With one answer needed, the baseline's single queue already does what cancelling early could.
        if (need > 1 && question.cancellation().reach() != CancelReach.NONE) {
            all.add(fork(Kind.FORK, most + " copies, keep " + need, shortestQueues(most, need, need, List.of())));
        }
    }

    /** It is for equal workers, so unequal ones are taken as alike. The simulation shows what that costs. */
    private void addDefinition8() {
        TheoryAdvice.forkAndKeep(
                        pooled.distribution(),
                        question.workers() * question.slots(),
                        question.mostCopies(),
                        need,
                        question.ratePerSecond(),
                        costLimitNanos)
                .filter(fork ->
                        fork.keep() == fork.copies() || question.cancellation().reach() != CancelReach.NONE)
                .ifPresent(fork ->
                        all.add(fork(Kind.JSW, "JSW Def. 8: " + fork.copies() + " copies, keep " + fork.keep(), fork)));
    }

    /** {@code upfront} gives each job whole workers. Where they have several slots, equal groups can still be forked to. */
    private void addBestGrouping(int mostCopies) {
        List<List<Integer>> groups =
                TheoryAdvice.bestGroups(services, question.cancellation().delayNanos(), mostCopies);
        int size = groups.get(0).size();
        boolean equal = question.workers() % size == 0
                && groups.equals(
                        UpfrontPolicy.equalGroups(question.workers(), size).groups());
        String label = "best upfront: "
                + groups.stream()
                        .map(List::size)
                        .distinct()
                        .sorted()
                        .map(String::valueOf)
                        .collect(joining(" and ", "groups of ", ""));
        if (question.slots() == 1) {
            Map<String, Object> keys = keys("upfront");
            keys.put(equal ? "copies" : "groups", equal ? size : groups);
            all.add(new Candidate(Kind.UPFRONT, label, new UpfrontPolicy(groups), keys));
        } else if (equal) {
            all.add(fork(
                    Kind.UPFRONT,
                    label,
                    new ForkPolicy(size, size, 1, Placement.GROUPS, List.of(), QueueDiscipline.FIFO)));
        } else {
            addBestGrouping(mostCopies - 1);
        }
    }

    private static ForkPolicy shortestQueues(int copies, int keep, int need, List<HedgeDelay> delays) {
        return new ForkPolicy(copies, keep, need, Placement.SHORTEST_QUEUE, delays, QueueDiscipline.FIFO);
    }

    private static Candidate fork(Kind kind, String label, ForkPolicy fork) {
        Map<String, Object> keys = keys("fork");
        keys.put("copies", fork.copies());
        if (fork.keep() < fork.copies()) {
            keys.put("keep", fork.keep());
        }
        if (fork.need() > 1) {
            keys.put("need", fork.need());
        }
        if (fork.placement() != Placement.RANDOM) {
            keys.put(
                    "placement",
                    fork.placement().name().toLowerCase(Locale.ROOT).replace('_', '-'));
        }
        if (!fork.delays().isEmpty()) {
            keys.put(
                    "delays",
                    fork.delays().stream()
                            .map(delay -> time(((HedgeDelay.Fixed) delay).nanos()))
                            .toList());
        }
        return new Candidate(kind, label, fork, keys);
    }

    private static Map<String, Object> keys(String type) {
        return new LinkedHashMap<>(Map.of("type", type));
    }

    private static String time(long nanos) {
        return DurationUnit.MILLI.write(nanos);
    }
}
