package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Reach;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.Arrivals;
import dev.hedgerow.core.load.Extent;
import dev.hedgerow.core.load.Load;
import dev.hedgerow.core.policy.AdaRep;
import dev.hedgerow.core.policy.AdaRepByWorker;
import dev.hedgerow.core.policy.Delay;
import dev.hedgerow.core.policy.Fork;
import dev.hedgerow.core.policy.MaxRate;
import dev.hedgerow.core.policy.NoRep;
import dev.hedgerow.core.policy.Optimal;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.Upfront;
import dev.hedgerow.core.policy.auto.Auto;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.Cancellation;
import dev.hedgerow.core.schedule.Cohorts;
import dev.hedgerow.core.schedule.Discipline;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.PolicySpec;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A small system and load, with every setting drawn from one seed. */
record RandomScenario(Model model, Load load) {
    private static final long MS = Nanos.PER_MILLI;

    static RandomScenario of(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        int kind = random.nextInt(12);
        boolean optimal = kind == 5;
        int count = 2 + random.nextInt(optimal ? 2 : 5);
        boolean oneSlot = kind >= 3 && kind <= 5;
        List<Model.WorkerModel> workers = Stream.generate(() -> {
                    int slots = oneSlot ? 1 : pick(random, 1, 1, 2, 3);
                    return new Model.WorkerModel(
                            optimal ? discrete(random) : service(random),
                            new Slots(slots, pick(random, slots, slots, 1)));
                })
                .limit(count)
                .toList();
        List<Distribution> services =
                workers.stream().map(Model.WorkerModel::service).toList();

        Reach reach = optimal ? Reach.RUNNING : pick(random, Reach.RUNNING, Reach.RUNNING, Reach.QUEUED, Reach.NONE);
        Cancellation cancellation = new Cancellation(
                reach,
                reach == Reach.RUNNING ? pick(random, 0L, 2 * MS) : 0,
                kind <= 5 ? pick(random, Cancellation.PaidBy.values()) : Cancellation.PaidBy.LOSERS);
        int copies = 1 + random.nextInt(count);
        PolicySpec policy = switch (kind) {
            case 0 -> pick(random, new NoRep(), new Auto());
            case 1 ->
                new AdaRep(random.longs(copies - 1, 0, 4)
                        .sorted()
                        .map(step -> step * 5 * MS)
                        .boxed()
                        .toList());
            case 2 -> new AdaRepByWorker(Map.of(List.of(2), Map.of(1, 10 * MS), List.of(1), Map.of(count, 0L)));
            case 3 ->
                new Upfront(
                        copies == count
                                ? List.of(numbers(1, count))
                                : List.of(numbers(1, copies), numbers(copies + 1, count)));
            case 4 -> new MaxRate(services);
            case 5 -> new Optimal(services, 1, cancellation);
            default -> fork(random, count, copies);
        };
        List<JobClass> classes = kind < 10
                ? List.of()
                : List.of(
                        new JobClass("wide", 0.6, numbers(1, copies)),
                        new JobClass("narrow", 0.4, numbers(count - policy.need() + 1, count)));
        SchedulerSettings settings = new SchedulerSettings(
                policy,
                cancellation,
                new Cohorts(classes, pick(random, 1.0, 1.0, 1.0, 0.5)),
                pick(random, SchedulerSettings.NO_BUDGET, SchedulerSettings.NO_BUDGET, 0.3),
                random.nextInt(5) == 0 ? OptionalInt.of(8) : OptionalInt.empty());
        Load load = new Load(
                seed,
                0,
                count * pick(random, 10, 50, 150),
                pick(random, Arrivals.POISSON, Arrivals.CONSTANT, new Arrivals.Slotted(MS)),
                optimal || random.nextBoolean() ? new Distribution.Constant(1) : new Distribution.Exponential(1),
                new Extent.Jobs(0),
                new Extent.Jobs(200),
                pick(random, Nanos.NEVER, Nanos.NEVER, 40 * MS));
        return new RandomScenario(new Model(workers, settings, pick(random, 0L, 0L, MS)), load);
    }

    static Distribution service(SplittableRandom random) {
        return pick(
                random,
                new Distribution.Exponential(10e6),
                new Distribution.Shifted(5e6, new Distribution.Weibull(4e6, 0.7)),
                new Distribution.Pareto(4e6, 1.8),
                discrete(random),
                discrete(random));
    }

    /** On a common grid, so that many things happen in the same instant. */
    private static Distribution discrete(SplittableRandom random) {
        return pick(
                random,
                new Distribution.Constant(10e6),
                new Distribution.Samples(0, 0, 0, 40e6),
                new Distribution.Samples(10e6, 10e6, 10e6, 50e6));
    }

    private static Fork fork(SplittableRandom random, int workers, int copies) {
        int keep = pick(random, copies, 1 + random.nextInt(copies));
        List<Delay> delays = random.nextBoolean()
                ? List.of()
                : IntStream.range(1, copies)
                        .<Delay>mapToObj(
                                index -> pick(random, new Delay.Fixed(5 * MS * index), new Delay.Percentile(0.5)))
                        .toList();
        Placement placement = pick(random, Placement.values());
        return new Fork(
                copies,
                keep,
                pick(random, 1, 1 + random.nextInt(keep)),
                placement == Placement.GROUPS && workers % copies != 0 ? Placement.RANDOM : placement,
                delays,
                pick(random, Discipline.values()));
    }

    private static List<Integer> numbers(int first, int last) {
        return IntStream.rangeClosed(first, last).boxed().toList();
    }

    @SafeVarargs
    private static <T> T pick(SplittableRandom random, T... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
