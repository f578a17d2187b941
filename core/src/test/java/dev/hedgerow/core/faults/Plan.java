package dev.hedgerow.core.faults;

import static dev.hedgerow.core.Rig.ms;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Reach;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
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
import dev.hedgerow.core.schedule.Cancellation;
import dev.hedgerow.core.schedule.Cohorts;
import dev.hedgerow.core.schedule.Discipline;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.PolicySpec;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** The settings and jobs of one schedule, drawn from its seed. */
final class Plan {
    static final int WORKERS = 4;
    static final Distribution SERVICE = new Distribution.Samples(2e6, 2e6, 2e6, 18e6);
    /** Long enough to outlast every passing fault, and the backlog that it leaves. */
    static final long AMPLE_NANOS = ms(4000);

    private static final List<Distribution> SERVICES = Collections.nCopies(WORKERS, SERVICE);
    private static final List<PolicySpec> CENTRAL = List.of(
            new NoRep(),
            new Auto(),
            new AdaRep(List.of(ms(3), ms(6))),
            new AdaRepByWorker(Map.of(List.of(1), Map.of(2, ms(3), 3, 0L), List.of(1, 2), Map.of(4, ms(5)))),
            Upfront.equalGroups(WORKERS, 2),
            Upfront.equalGroups(WORKERS, 4),
            new MaxRate(SERVICES),
            new Optimal(SERVICES, 1, Cancellation.FREE));

    final SchedulerSettings settings;
    final int slots;
    /** Whether some jobs have timeouts that a fault can use up, or the dispatcher has room for few. */
    final boolean tight;

    private final SplittableRandom random;
    private int jobs;

    Plan(SplittableRandom random) {
        this.random = random;
        tight = random.nextInt(3) == 0;
        PolicySpec policy = random.nextInt(3) > 0 ? pick(CENTRAL) : fork();
        slots = policy.needsFixedWorkers() ? 1 : 1 + random.nextInt(3);
        boolean allPay = !(policy instanceof Fork) && random.nextInt(4) == 0;
        List<JobClass> classes = policy instanceof Fork fork && random.nextInt(4) == 0
                ? List.of(new JobClass("A", 1, someWorkers(fork.copies())))
                : List.of();
        settings = new SchedulerSettings(
                policy,
                new Cancellation(
                        pick(List.of(Reach.values())),
                        ms(random.nextInt(2)),
                        allPay ? Cancellation.PaidBy.ALL : Cancellation.PaidBy.LOSERS),
                new Cohorts(classes, rollout()),
                budget(),
                tight && random.nextBoolean() ? OptionalInt.of(10) : OptionalInt.empty());
    }

    double budget() {
        return pick(List.of(SchedulerSettings.NO_BUDGET, SchedulerSettings.NO_BUDGET, 0.5, 0.0));
    }

    double rollout() {
        return pick(List.of(1.0, 1.0, 0.5));
    }

    JobRequest nextJob(boolean mayBeHasty) {
        long timeoutNanos = mayBeHasty && tight && random.nextBoolean()
                ? ms(5 + random.nextInt(200))
                : pick(List.of(AMPLE_NANOS, Nanos.NEVER));
        JobRequest job = new JobRequest(
                        new DrawKey(random.nextLong(), 0, jobs++),
                        1,
                        timeoutNanos,
                        random.nextInt(5) > 0,
                        Payload.EMPTY)
                .withRoute(random.nextInt(2));
        return random.nextInt(5) > 0
                ? job
                : job.withNeed(random.nextInt(3)).withWorkers(someWorkers(random.nextInt(WORKERS)));
    }

    private Fork fork() {
        int copies = 1 + random.nextInt(WORKERS);
        int keep = 1 + random.nextInt(copies);
        int need = random.nextBoolean() ? 1 : 1 + random.nextInt(keep);
        List<Delay> delays = random.nextBoolean()
                ? List.of()
                : IntStream.range(1, copies)
                        .<Delay>mapToObj(index ->
                                random.nextBoolean() ? new Delay.Fixed(ms(3 * index)) : new Delay.Percentile(0.8))
                        .toList();
        return new Fork(
                copies, keep, need, pick(List.of(Placement.values())), delays, pick(List.of(Discipline.values())));
    }

    private List<Integer> someWorkers(int count) {
        return random.ints(1, WORKERS + 1).distinct().limit(count).boxed().toList();
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
