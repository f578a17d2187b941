package dev.hedgerow.core.faults;

import static dev.hedgerow.core.SchedulerFixture.ms;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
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
import dev.hedgerow.core.queue.SpellKind;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.QueueDiscipline;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.WorkerTraits;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** The scheduler's settings and the jobs of one schedule, all drawn from its seed. */
final class FaultPlan {
    static final int WORKERS = 4;
    /** The service times in nanoseconds. One copy in four is slow, so that replication has something to gain. */
    static final Distribution SERVICE = new Distribution.Samples(2e6, 2e6, 2e6, 18e6);
    /** A timeout that is long enough to outlast every brief fault, and the backlog that it leaves. */
    static final long AMPLE_TIMEOUT_NANOS = ms(4000);

    /** The first seed whose jobs may have keys, and whose workers may have traits. */
    static final long FIRST_SEED_WITH_KEYS = 1_000_000;

    /** Pauses and slow spells. They are short beside an ample timeout, so they excuse nothing. */
    private static final List<SpellKind> SPELLS = List.of(
            new SpellKind(new Distribution.Exponential(200e6), new Distribution.Constant(40e6), 0),
            new SpellKind(new Distribution.Exponential(100e6), new Distribution.Exponential(30e6), 0.25));

    private static final List<Distribution> SERVICES = Collections.nCopies(WORKERS, SERVICE);
    private static final List<Policy> CENTRAL_QUEUE_POLICIES = List.of(
            new NoRepPolicy(),
            new AutoPolicy(),
            RecklessPolicy.adapted(false),
            new AdaRepPolicy(List.of(ms(3), ms(6))),
            new AdaRepByWorkerPolicy(Map.of(List.of(1), Map.of(2, ms(3), 3, 0L), List.of(1, 2), Map.of(4, ms(5)))),
            UpfrontPolicy.equalGroups(WORKERS, 2),
            UpfrontPolicy.equalGroups(WORKERS, 4),
            new MaxRatePolicy(SERVICES),
            new RestartPolicy(ms(5)),
            new IdleCopiesPolicy(),
            new OptimalPolicy(SERVICES, 1, CancelSettings.FREE));

    final SchedulerSettings settings;
    final int slots;
    /** The workers' traits, in order of number. */
    final List<WorkerTraits> traits;
    // These three apply to worker processes only.
    final int cores;
    final Sharing sharing;
    final List<SpellKind> spells;
    /** Whether some jobs have timeouts that a fault can use up, or the dispatcher has room for few. */
    final boolean hasTightLimits;

    private final SplittableRandom random;
    private final boolean hasBackends;
    private final boolean hasKeys;
    private int jobs;

    FaultPlan(SplittableRandom random, boolean hasBackends, boolean hasKeys) {
        this.hasKeys = hasKeys;
        this.random = random;
        this.hasBackends = hasBackends;
        hasTightLimits = random.nextInt(3) == 0;
        int replicas = random.nextInt(3) == 0 ? 1 + random.nextInt(WORKERS - 1) : WORKERS;
        Policy policy = drawPolicy(replicas);
        slots = policy.needsFixedWorkers() ? 1 : 1 + random.nextInt(3);
        boolean allPay = !policy.queuesAtWorkers() && random.nextInt(4) == 0;
        List<JobClass> classes = policy instanceof ForkPolicy fork && replicas == WORKERS && random.nextInt(4) == 0
                ? List.of(new JobClass("A", 1, drawWorkers(fork.copies())))
                : List.of();
        settings = new SchedulerSettings(
                policy,
                new CancelSettings(
                        pick(List.of(CancelReach.values())),
                        ms(random.nextInt(2)),
                        allPay ? CancelSettings.PaidBy.ALL : CancelSettings.PaidBy.LOSERS),
                new JobCohorts(classes, drawRollout()),
                drawBudget(),
                drawRetryBudget(),
                hasTightLimits && random.nextBoolean() ? OptionalInt.of(10) : OptionalInt.empty(),
                replicas < WORKERS ? OptionalInt.of(replicas) : OptionalInt.empty());
        cores = 1 + random.nextInt(slots);
        sharing = pick(List.of(Sharing.values()));
        spells = random.nextInt(3) == 0 ? SPELLS : List.of();
        traits = IntStream.range(0, WORKERS)
                .mapToObj(index -> hasKeys ? drawTraits() : WorkerTraits.DEFAULT)
                .toList();
    }

    boolean isManyServers(int worker) {
        return traits.get(worker - 1).manyServers();
    }

    private WorkerTraits drawTraits() {
        return new WorkerTraits(
                pick(List.of(1.0, 1.0, 3.0)), random.nextInt(5) == 0, hasBackends && random.nextInt(4) == 0);
    }

    double drawBudget() {
        return pick(List.of(SchedulerSettings.NO_BUDGET, hasBackends ? 0.1 : SchedulerSettings.NO_BUDGET, 0.5, 0.0));
    }

    double drawRetryBudget() {
        return hasBackends ? pick(List.of(0.2, 0.2, 0.0)) : SchedulerSettings.NO_BUDGET;
    }

    /** Whether a backend's response to the job goes on for long after its head, as one in sixteen does. */
    static boolean hasLongResponse(JobRequest job) {
        return job.key().seed() % 16 == 0;
    }

    /** Returns the job's key or null. Where there are keys, a third of the jobs have a hot one, and a third one of a few others. */
    JobKey keyOf(JobRequest job) {
        int draw = Math.floorMod(job.key().seed() >> 8, 21);
        return !hasKeys || draw >= 14 ? null : new JobKey(Math.min(draw, 7));
    }

    double drawRollout() {
        return pick(List.of(1.0, 1.0, 0.5));
    }

    /**
     * Draws a job. One in five is not repeatable, and one in five sets its own need and workers. Its key holds its
     * index.
     */
    JobRequest nextJob(boolean mayHaveShortTimeout) {
        long timeoutNanos = mayHaveShortTimeout && hasTightLimits && random.nextBoolean()
                ? ms(5 + random.nextInt(200))
                : pick(List.of(AMPLE_TIMEOUT_NANOS, Nanos.NEVER));
        JobRequest job = new JobRequest(
                        new DrawKey(random.nextLong(), 0, jobs++),
                        1,
                        timeoutNanos,
                        random.nextInt(5) > 0,
                        Payload.EMPTY)
                .withRoute(random.nextInt(2));
        return random.nextInt(5) > 0
                ? job
                : job.withNeed(random.nextInt(3)).withWorkers(drawWorkers(random.nextInt(WORKERS)));
    }

    private Policy drawPolicy(int replicas) {
        return switch (random.nextInt(12)) {
            case 0 -> RecklessPolicy.adapted(true);
            case 1 -> new AutoPolicy();
            case 2 ->
                replicas < WORKERS ? new UpfrontOnReplicasPolicy(1 + random.nextInt(replicas)) : new NoRepPolicy();
            case 3, 4, 5 -> drawForkPolicy(replicas);
            default -> pick(CENTRAL_QUEUE_POLICIES);
        };
    }

    private ForkPolicy drawForkPolicy(int replicas) {
        int copies = 1 + random.nextInt(replicas);
        int keep = 1 + random.nextInt(copies);
        int need = random.nextBoolean() ? 1 : 1 + random.nextInt(keep);
        List<HedgeDelay> delays = random.nextBoolean()
                ? List.of()
                : IntStream.range(1, copies)
                        .<HedgeDelay>mapToObj(index -> random.nextBoolean()
                                ? new HedgeDelay.Fixed(ms(3 * index))
                                : new HedgeDelay.Percentile(0.8))
                        .toList();
        return new ForkPolicy(
                copies,
                keep,
                need,
                pick(List.of(Placement.values())),
                delays,
                pick(List.of(QueueDiscipline.values())),
                delays.isEmpty() || random.nextBoolean() ? 1 : 0.5);
    }

    private List<Integer> drawWorkers(int count) {
        return random.ints(1, WORKERS + 1).distinct().limit(count).boxed().toList();
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
