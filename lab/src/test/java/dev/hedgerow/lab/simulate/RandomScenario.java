package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.ArrivalProcess;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.load.RateStep;
import dev.hedgerow.core.load.RunLength;
import dev.hedgerow.core.policy.AdaRepByWorkerPolicy;
import dev.hedgerow.core.policy.AdaRepPolicy;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.HedgeDelay;
import dev.hedgerow.core.policy.IdleCopiesPolicy;
import dev.hedgerow.core.policy.MaxRatePolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.OptimalPolicy;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.RestartPolicy;
import dev.hedgerow.core.policy.UpfrontOnReplicasPolicy;
import dev.hedgerow.core.policy.UpfrontPolicy;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.queue.Sharing;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SpellKind;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.QueueDiscipline;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.WorkerTraits;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A small system and load, with every setting drawn from one seed. */
record RandomScenario(ClusterModel model, LoadProfile load) {
    private static final long MS = Nanos.PER_MILLI;

    static RandomScenario of(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        int kind = random.nextInt(15);
        boolean optimal = kind == 5;
        int count = 2 + random.nextInt(optimal ? 2 : 5);
        boolean oneSlot = kind >= 3 && kind <= 5;
        boolean backends = random.nextInt(3) == 0;
        boolean withSpells = random.nextInt(3) == 0;
        long[] linkDelaysNanos =
                pick(random, new long[] {0}, new long[] {0}, new long[] {MS}, new long[] {0, MS, 3 * MS});
        List<ClusterModel.WorkerModel> workers = Stream.generate(() -> {
                    int slots = oneSlot ? 1 : pick(random, 1, 1, 2, 3);
                    return new ClusterModel.WorkerModel(
                            optimal ? discrete(random) : service(random),
                            new Slots(slots, pick(random, slots, slots, 1, Math.min(2, slots))),
                            pick(random, Sharing.values()),
                            withSpells ? spells(random) : List.of(),
                            linkDelaysNanos[random.nextInt(linkDelaysNanos.length)],
                            0,
                            backends,
                            Optional.empty(),
                            WorkerTraits.DEFAULT);
                })
                .limit(count)
                .toList();
        List<Distribution> services =
                workers.stream().map(ClusterModel.WorkerModel::service).toList();

        CancelReach reach = optimal || kind == 13
                ? CancelReach.RUNNING
                : pick(random, CancelReach.RUNNING, CancelReach.RUNNING, CancelReach.QUEUED, CancelReach.NONE);
        CancelSettings cancellation = new CancelSettings(
                reach,
                reach == CancelReach.RUNNING ? pick(random, 0L, 2 * MS) : 0,
                kind <= 5 ? pick(random, CancelSettings.PaidBy.values()) : CancelSettings.PaidBy.LOSERS);
        boolean withClasses = kind == 10 || kind == 11;
        OptionalInt replicas = withClasses || optimal || random.nextInt(3) > 0
                ? OptionalInt.empty()
                : OptionalInt.of(1 + random.nextInt(count - 1));
        int copies = 1 + random.nextInt(replicas.orElse(count));
        Policy policy = switch (kind) {
            case 0 -> pick(random, new NoRepPolicy(), new AutoPolicy());
            case 1 ->
                new AdaRepPolicy(random.longs(copies - 1, 0, 4)
                        .sorted()
                        .map(step -> step * 5 * MS)
                        .boxed()
                        .toList());
            case 2 -> new AdaRepByWorkerPolicy(Map.of(List.of(2), Map.of(1, 10 * MS), List.of(1), Map.of(count, 0L)));
            case 3 ->
                replicas.isPresent()
                        ? new UpfrontOnReplicasPolicy(copies)
                        : new UpfrontPolicy(
                                copies == count
                                        ? List.of(numbers(1, count))
                                        : List.of(numbers(1, copies), numbers(copies + 1, count)));
            case 4 -> new MaxRatePolicy(services);
            case 5 -> new OptimalPolicy(services, 1, cancellation);
            case 12 -> new IdleCopiesPolicy();
            case 13 -> new RestartPolicy(pick(random, 10 * MS, 30 * MS));
            case 14 -> new AutoPolicy();
            default -> fork(random, replicas.isEmpty() && count % copies == 0, copies);
        };
        List<JobClass> classes = !withClasses
                ? List.of()
                : List.of(
                        new JobClass("wide", 0.6, numbers(1, copies)),
                        new JobClass("narrow", 0.4, numbers(count - policy.need() + 1, count)));
        SchedulerSettings settings = new SchedulerSettings(
                        policy,
                        cancellation,
                        new JobCohorts(classes, pick(random, 1.0, 1.0, 1.0, 0.5)),
                        pick(random, SchedulerSettings.NO_BUDGET, SchedulerSettings.NO_BUDGET, 0.3),
                        random.nextInt(5) == 0 ? OptionalInt.of(8) : OptionalInt.empty())
                .withReplicas(replicas);
        int rate = count * pick(random, 10, 50, 150);
        ArrivalProcess arrivals = pick(
                random,
                ArrivalProcess.POISSON,
                ArrivalProcess.CONSTANT,
                new ArrivalProcess.Slotted(MS),
                steps(random, rate),
                trace(random, rate));
        LoadProfile load = new LoadProfile(
                seed,
                0,
                rate,
                arrivals,
                optimal || random.nextBoolean() ? new Distribution.Constant(1) : new Distribution.Exponential(1),
                new RunLength.Jobs(0),
                arrivals instanceof ArrivalProcess.Stepped stepped
                        ? new RunLength.Time(stepped.lengthNanos())
                        : new RunLength.Jobs(200),
                pick(random, Nanos.NEVER, Nanos.NEVER, 40 * MS));
        return new RandomScenario(
                new ClusterModel(workers, settings, pick(random, 1, 1, 1, 2, 5), linkDelaysNanos[0], 0), load);
    }

    /** Draws up to two kinds of spell. The constant ones lie on the grid of the service times. */
    private static List<SpellKind> spells(SplittableRandom random) {
        return Stream.generate(() -> new SpellKind(
                        pick(random, new Distribution.Exponential(100e6), new Distribution.Constant(40e6)),
                        pick(random, new Distribution.Uniform(0, 60e6), new Distribution.Constant(10e6)),
                        pick(random, 0.0, 0.0, 0.3)))
                .limit(random.nextInt(3))
                .toList();
    }

    /** Draws four steps around this rate, with pauses and bursts, which bring about 200 jobs. */
    private static ArrivalProcess steps(SplittableRandom random, int rate) {
        long lengthNanos = 40 * Nanos.PER_SECOND / rate;
        return new ArrivalProcess.Stepped(IntStream.range(0, 4)
                .mapToObj(index -> new RateStep(
                        rate * pick(random, index == 1 ? 2.0 : 0.0, 0.5, 1.0, 4.0),
                        index * lengthNanos,
                        (index + 1) * lengthNanos))
                .toList());
    }

    /** Draws 200 arrivals at about this rate, in bursts of up to eight that come in one instant. */
    private static ArrivalProcess trace(SplittableRandom random, int rate) {
        long[] timesNanos = new long[200];
        long burstNanos = 0;
        for (int from = 0; from < timesNanos.length; ) {
            int until = Math.min(timesNanos.length, from + 1 + random.nextInt(8));
            Arrays.fill(timesNanos, from, until, burstNanos);
            burstNanos += MS * (1 + random.nextInt(9000 / rate));
            from = until;
        }
        return new ArrivalProcess.Trace(timesNanos);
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

    /** The times lie on a common grid, so that many things happen in the same instant. */
    private static Distribution discrete(SplittableRandom random) {
        return pick(
                random,
                new Distribution.Constant(10e6),
                new Distribution.Samples(0, 0, 0, 40e6),
                new Distribution.Samples(10e6, 10e6, 10e6, 50e6));
    }

    private static ForkPolicy fork(SplittableRandom random, boolean mayGroup, int copies) {
        int keep = pick(random, copies, 1 + random.nextInt(copies));
        List<HedgeDelay> delays = random.nextBoolean()
                ? List.of()
                : IntStream.range(1, copies)
                        .<HedgeDelay>mapToObj(index ->
                                pick(random, new HedgeDelay.Fixed(5 * MS * index), new HedgeDelay.Percentile(0.5)))
                        .toList();
        Placement placement = pick(random, Placement.values());
        return new ForkPolicy(
                copies,
                keep,
                pick(random, 1, 1 + random.nextInt(keep)),
                placement == Placement.GROUPS && !mayGroup ? Placement.RANDOM : placement,
                delays,
                pick(random, QueueDiscipline.values()),
                delays.isEmpty() ? 1 : pick(random, 1.0, 0.3));
    }

    private static List<Integer> numbers(int first, int last) {
        return IntStream.rangeClosed(first, last).boxed().toList();
    }

    @SafeVarargs
    private static <T> T pick(SplittableRandom random, T... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
