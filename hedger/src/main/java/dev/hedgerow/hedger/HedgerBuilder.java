package dev.hedgerow.hedger;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.HedgeDelay;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.QueueDiscipline;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Builds a {@link Hedger}. Every setting is optional, and a bad value is refused with an {@link IllegalArgumentException}. A builder
 * is not thread-safe, and may build any number of independent hedgers.
 *
 * @param <R> the type of the replicas, or a supertype of it
 */
public final class HedgerBuilder<R> {
    private static final double AUTO_BUDGET = 0.1;

    /** A hedge must wake the timer's thread and then another, which takes about this long. A call that is quicker gains nothing by it. */
    private static final long LEAST_LEARNED_DELAY_NANOS = 200_000;

    /**
     * The policy learns from at most about one attempt of each kind in this time. Learning is a fifth of a call's work, and 100,000
     * attempts a second already fill its window every 20 ms.
     */
    private static final long LEARNING_GAP_NANOS = 10_000;

    private List<HedgeDelay> delays = List.of();
    private OptionalDouble budget = OptionalDouble.empty();
    private double retryBudget = 0.2;
    private CancelEffect cancelEffect = CancelEffect.STOPS_WAITING;
    private int maxCalls = 100_000;
    private int maxAttemptsPerReplica = Slots.MAX_COUNT;
    private OptionalInt replicasPerKey = OptionalInt.empty();
    private Function<? super R, String> names = String::valueOf;
    private boolean manyServers;
    private boolean waitsForReplicas;
    private OptionalLong seed = OptionalLong.empty();
    private LongSupplier clock = System::nanoTime;
    private @Nullable DelayScheduler scheduler;
    private @Nullable Executor executor;

    HedgerBuilder() {}

    /**
     * Limits the extra attempts to this share of the calls, such as 0.05. The budget starts empty, and saves what the last 1,000
     * calls have earned. By default it is 0.1, except that delays which were set by hand have no limit.
     *
     * @param share 0 for no hedging, up to {@link Double#POSITIVE_INFINITY} for no limit
     */
    public HedgerBuilder<R> budget(double share) {
        budget = OptionalDouble.of(requireShare("budget", share));
        return this;
    }

    /**
     * Limits the retries after failed or silent attempts to this share of the calls, beside a reserve of ten. The default is 0.2.
     *
     * @param share 0 for no retries, up to {@link Double#POSITIVE_INFINITY} for no limit
     */
    public HedgerBuilder<R> retryBudget(double share) {
        retryBudget = requireShare("retryBudget", share);
        return this;
    }

    /** Hedges at fixed times after a call's start, in place of learning when. There is one extra attempt for each of these rising delays. */
    public HedgerBuilder<R> hedgeAfter(Duration delay, Duration... laterDelays) {
        List<HedgeDelay> fixed = new ArrayList<>();
        Duration previous = Duration.ZERO;
        for (Duration each :
                Stream.concat(Stream.of(delay), Stream.of(laterDelays)).toList()) {
            if (each.compareTo(previous) < 0) {
                throw new IllegalArgumentException("delays count from the call's start, so each must be at least "
                        + previous + ", but one is " + each);
            }
            fixed.add(new HedgeDelay.Fixed(Math.min(Nanos.LONGEST, TimeUnit.NANOSECONDS.convert(each))));
            previous = each;
        }
        delays = fixed;
        return this;
    }

    /**
     * Makes one extra attempt for a call that has outlasted this share of recent attempts, such as 0.95 for their 95th percentile.
     * All kinds of call share that delay. It replaces {@link #hedgeAfter}.
     *
     * @param share above 0, and at most 0.9999
     */
    public HedgerBuilder<R> hedgeAtQuantile(double share) {
        if (!(share > 0 && share <= 0.9999)) {
            throw new IllegalArgumentException(
                    "the quantile must be above 0 and at most 0.9999, such as 0.95, but is " + share);
        }
        delays = List.of(new HedgeDelay.Percentile(share));
        return this;
    }

    /** Says what cancelling an attempt achieves. The default is {@link CancelEffect#STOPS_WAITING}. */
    public HedgerBuilder<R> cancelEffect(CancelEffect effect) {
        cancelEffect = requireNonNull(effect, "effect");
        return this;
    }

    /** Limits the calls that are in flight or waiting. Any more are rejected. The default is 100,000. */
    public HedgerBuilder<R> maxCalls(int count) {
        maxCalls = requireCount("maxCalls", count, Integer.MAX_VALUE);
        return this;
    }

    /** Limits the attempts that run on each replica at once. Any more wait. The default, and the most, is 100,000. */
    public HedgerBuilder<R> maxAttemptsPerReplica(int count) {
        maxAttemptsPerReplica = requireCount("maxAttemptsPerReplica", count, Slots.MAX_COUNT);
        return this;
    }

    /** Says that each replica stands for a fleet, as the address of an object store does, so that several attempts of a call may go to it. */
    public HedgerBuilder<R> manyServers() {
        manyServers = true;
        return this;
    }

    /** Keeps the attempts of a call to the first so many replicas of its {@linkplain CallOptions#withKey key}, which hold its data. A call without a key gets so many at random. */
    public HedgerBuilder<R> replicasPerKey(int count) {
        replicasPerKey = OptionalInt.of(requireCount("replicasPerKey", count, Integer.MAX_VALUE));
        return this;
    }

    /** Gives each replica the stable name that keys are hashed with, and that meters show. The default is its {@code toString}. */
    public HedgerBuilder<R> names(Function<? super R, String> nameOfReplica) {
        names = requireNonNull(nameOfReplica, "nameOfReplica");
        return this;
    }

    /** Lets a call that needs one answer wait while there is no replica. By default it is rejected at once. */
    public HedgerBuilder<R> waitForReplicas() {
        waitsForReplicas = true;
        return this;
    }

    /**
     * Sets the executor for every attempt but a call's first, for cancels, and for outcomes that no attempt brings. Each is a task of its
     * own, so none holds up another if the executor has a thread for each. The default is a cached pool of daemon threads.
     *
     * <p>An attempt that the executor refuses is not made, and any other task that it refuses runs on the thread that offered it.
     */
    public HedgerBuilder<R> executor(Executor executor) {
        this.executor = requireNonNull(executor, "executor");
        return this;
    }

    /** Sets the source of the time in nanoseconds, from any origin. The default is {@link System#nanoTime}. */
    public HedgerBuilder<R> clock(LongSupplier nanoTime) {
        clock = requireNonNull(nanoTime, "nanoTime");
        return this;
    }

    /** Sets what wakes the hedger for hedges and timeouts. It must keep the {@link #clock}'s time. The default is one daemon thread. */
    public HedgerBuilder<R> scheduler(DelayScheduler scheduler) {
        this.scheduler = requireNonNull(scheduler, "scheduler");
        return this;
    }

    /** Fixes the random choices, so that a test with a {@link ManualClock} repeats exactly. By default each hedger has its own. */
    public HedgerBuilder<R> seed(long seed) {
        this.seed = OptionalLong.of(seed);
        return this;
    }

    /** Returns a new hedger over these replicas, of which there may be none yet. */
    public <S extends R> Hedger<S> build(Collection<? extends S> replicas) {
        HedgerSettings<S> settings = new HedgerSettings<>(
                schedulerSettings(),
                cancelEffect == CancelEffect.STOPS_WORK,
                maxAttemptsPerReplica,
                manyServers,
                waitsForReplicas,
                watchesSilence(),
                names,
                seed.orElseGet(() -> ThreadLocalRandom.current().nextLong()));
        SchedulerDriver<S> driver = new SchedulerDriver<>(settings, clock, new TaskRunner(executor, scheduler));
        driver.setReplicas(replicas);
        return new Hedger<>(driver);
    }

    /** A user who has fixed the delays, or has turned hedging off, expects no second attempt at any other time. */
    private boolean watchesSilence() {
        return budget.orElse(AUTO_BUDGET) > 0 && delays.stream().noneMatch(HedgeDelay.Fixed.class::isInstance);
    }

    private SchedulerSettings schedulerSettings() {
        int copies = delays.size() + 1;
        // A call's timeout is its caller's own, so the policy has no reason to refuse it long before that.
        Policy policy = delays.isEmpty()
                ? new AutoPolicy(
                        /* shedsLoad= */ false,
                        LEAST_LEARNED_DELAY_NANOS,
                        cancelEffect != CancelEffect.NONE,
                        /* doubtsCrowding= */ true,
                        LEARNING_GAP_NANOS)
                : new ForkPolicy(copies, copies, 1, Placement.SHORTEST_QUEUE, delays, QueueDiscipline.FIFO);
        CancelReach reach = cancelEffect == CancelEffect.NONE ? CancelReach.QUEUED : CancelReach.RUNNING;
        return new SchedulerSettings(
                        policy,
                        new CancelSettings(reach, 0, CancelSettings.PaidBy.LOSERS),
                        JobCohorts.NONE,
                        budget.orElse(delays.isEmpty() ? AUTO_BUDGET : SchedulerSettings.NO_BUDGET),
                        OptionalInt.of(maxCalls))
                .withRetryBudget(retryBudget)
                .withReplicas(replicasPerKey);
    }

    private static double requireShare(String name, double share) {
        if (!(share >= 0 && (share <= 100 || share == Double.POSITIVE_INFINITY))) {
            throw new IllegalArgumentException(
                    name + " must be from 0 to 100 attempts for each call, such as 0.1 for 10%, or infinite, but is "
                            + share);
        }
        return share;
    }

    private static int requireCount(String name, int count, int most) {
        if (count < 1 || count > most) {
            throw new IllegalArgumentException(name + " must be from 1 to " + most + ", but is " + count);
        }
        return count;
    }
}
