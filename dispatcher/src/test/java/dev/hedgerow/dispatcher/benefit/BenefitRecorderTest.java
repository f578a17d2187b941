package dev.hedgerow.dispatcher.benefit;

import static dev.hedgerow.core.CancelReach.QUEUED;
import static dev.hedgerow.core.CancelReach.RUNNING;
import static dev.hedgerow.dispatcher.benefit.RecordedScheduler.nanos;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.sun.management.ThreadMXBean;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.HedgeDelay;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.RestartPolicy;
import dev.hedgerow.core.policy.UpfrontPolicy;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.result.JobTotals;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.QueueDiscipline;
import dev.hedgerow.dispatcher.benefit.BenefitEstimate.Basis;
import dev.hedgerow.dispatcher.benefit.PercentileComparison.Latency;
import dev.hedgerow.dispatcher.benefit.PercentileComparison.Verdict;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the figures against the known truth. Unless a test says otherwise, a copy takes 5 ms and a hedge goes at 20 ms. */
class BenefitRecorderTest {
    private static final Policy HEDGE = fork(2, 1, new HedgeDelay.Fixed(nanos(20)));

    static Stream<Policy> policies() {
        return Stream.of(
                HEDGE,
                fork(2, 1),
                fork(3, 2),
                fork(4, 2),
                UpfrontPolicy.equalGroups(RecordedScheduler.WORKERS, 2),
                new AutoPolicy(false));
    }

    @ParameterizedTest
    @MethodSource("policies")
    void firstCopiesThatRunToTheirEndGiveTheTrueTail(Policy policy) {
        RecordedScheduler run = randomRun(policy, QUEUED);

        assertThat(run.benefit().basis()).isEqualTo(Basis.FIRST_COPIES);
        assertThat(run.benefit().unfinishedFirstCopies()).isZero();
        for (PercentileComparison each : run.benefit().percentiles()) {
            assertExactly(each.without(), trueMs(run, each.percentile()));
            assertExactly(
                    each.with(),
                    percentileOf(run.jobs.stream().map(BenefitRecorderTest::latencyMs), each.percentile()));
        }
        assertThat(run.benefit().extraCopyShare())
                .isEqualTo(run.jobs.stream()
                        .mapToDouble(job -> (double) job.launchedCopies() / job.need() - 1)
                        .average()
                        .orElseThrow());
    }

    @ParameterizedTest
    @MethodSource("policies")
    void cancelledFirstCopiesGiveTheTrueFigureOrAMarkedLowerBound(Policy policy) {
        RecordedScheduler run = randomRun(policy, RUNNING);

        assertThat(p99(run).without().isLowerBound()).isTrue();
        assertThat(run.benefit().unfinishedFirstCopies())
                .isEqualTo(run.jobs.stream().filter(JobTotals::isWonByExtra).count());
        for (PercentileComparison each : run.benefit().percentiles()) {
            if (each.without().isLowerBound()) {
                assertThat(each.without().ms()).isLessThan(1.02 * trueMs(run, each.percentile()));
            } else {
                assertExactly(each.without(), trueMs(run, each.percentile()));
            }
        }
    }

    @Test
    void aLowerBoundAtTheHedgedLatencyProvesNothingAndSparesTheMedian() {
        RecordedScheduler run = stalling(HEDGE, RUNNING, 1);
        run.run(1000, 10);

        assertAtLeast(p99(run).without(), 25);
        assertExactly(p99(run).with(), 25);
        assertThat(p99(run).verdict()).isEqualTo(Verdict.UNKNOWN);
        assertExactly(run.benefit().percentiles().get(0).without(), 5);
        assertThat(run.benefit().unfinishedFirstCopies()).isEqualTo(100);
    }

    @Test
    void aControlGroupGivesTheTrueTailThoughLosersAreCancelled() {
        RecordedScheduler run = stalling(HEDGE, RUNNING, 0.8);
        run.run(4000, 10);

        assertThat(run.benefit().basis()).isEqualTo(Basis.CONTROL_GROUP);
        assertExactly(p99(run).without(), 200);
        assertExactly(p99(run).with(), 25);
        assertThat(p99(run).verdict()).isEqualTo(Verdict.FASTER);
        assertThat(run.benefit().without().jobs())
                .isEqualTo(run.jobs.stream().filter(Job::isControl).count());
        assertThat(run.benefit().extraCopyShare()).isCloseTo(0.1, withinPercentage(10));
    }

    @Test
    void aRestartedCopyCountsUntilItsCancelAndEveryRestartIsAnExtraCopy() {
        RecordedScheduler run = stalling(new RestartPolicy(nanos(20)), RUNNING, 1);
        run.serviceMs = copy -> copy.number() <= 30 ? 200 : 5;
        run.run(500, 100);

        assertAtLeast(p99(run).without(), 20);
        assertExactly(p99(run).with(), 605);
        assertThat(p99(run).verdict()).isEqualTo(Verdict.UNKNOWN);
        assertThat(run.benefit().extraCopyShare()).isEqualTo(30);
    }

    @Test
    void aTimeoutThatRestartsCausedIsNotHeldAgainstTheFirstCopy() {
        RecordedScheduler run = stalling(new RestartPolicy(nanos(20)), RUNNING, 1);
        run.serviceMs = copy -> 30;
        run.requests = request -> request.withTimeout(nanos(90));
        run.run(500, 100);

        assertAtLeast(p99(run).with(), 90);
        assertAtLeast(p99(run).without(), 20);
    }

    @Test
    void aFirstCopyThatStillRunsIsALowerBoundUntilItAnswers() {
        RecordedScheduler run = stalling(HEDGE, QUEUED, 1);
        run.serviceMs = copy -> isStalled(copy) ? 100_000 : 5;
        run.run(500, 10);
        assertAtLeast(p99(run).without(), 25);
        assertThat(run.benefit().unfinishedFirstCopies()).isEqualTo(50);

        run.pass(100_000);
        assertExactly(p99(run).without(), 100_000);
        assertThat(run.benefit().unfinishedFirstCopies()).isZero();
        assertThat(run.benefit().without().latencies()).isEqualTo(500);
    }

    @Test
    void aFirstCopyThatOutlastsTheWindowChangesNoLaterFigure() {
        RecordedScheduler run = stalling(HEDGE, QUEUED, 1);
        run.serviceMs = copy -> isStalled(copy) ? 330_000 : 5;
        run.run(500, 10);
        run.pass(300_000);
        assertThat(run.benefit().basis()).isEqualTo(Basis.NO_JOBS);

        run.serviceMs = copy -> isStalled(copy) ? 200 : 5;
        run.run(500, 100);
        assertExactly(p99(run).without(), 200);
        assertThat(run.benefit().unfinishedFirstCopies()).isZero();
    }

    @Test
    void aFirstCopyThatFailsOrOutlastsTheTimeoutIsALowerBound() {
        RecordedScheduler failing = stalling(HEDGE, QUEUED, 1);
        failing.fails = BenefitRecorderTest::isStalled;
        failing.run(500, 10);
        RecordedScheduler late = stalling(HEDGE, QUEUED, 1);
        late.requests = request -> request.withTimeout(nanos(100));
        late.run(500, 10);

        assertAtLeast(p99(failing).without(), 200);
        assertAtLeast(p99(late).without(), 100);
        assertThat(p99(late).verdict()).isEqualTo(Verdict.FASTER);
    }

    @ParameterizedTest
    @ValueSource(strings = {"timeout", "abort", "close"})
    void jobsThatNobodyWaitedForShowNoGain(String end) {
        RecordedScheduler run = stalling(HEDGE, QUEUED, 1);
        run.serviceMs = copy -> copy.isExtra() ? 70 : 400;
        switch (end) {
            case "timeout" -> run.requests = request -> request.withTimeout(nanos(60));
            case "abort" -> run.afterArrival = job -> run.after(60, () -> run.scheduler.abort(job, run.nowNanos));
            default -> run.afterArrival = job -> run.after(60, () -> run.scheduler.clientClosed(job, run.nowNanos));
        }
        run.run(500, 10);

        assertAtLeast(p99(run).with(), 60);
        assertAtLeast(p99(run).without(), 60);
        assertThat(p99(run).verdict()).isEqualTo(Verdict.UNKNOWN);
        assertThat(run.benefit().with().unanswered()).isEqualTo(500);
    }

    @Test
    void anErrorIsCountedButIsNoFastAnswer() {
        RecordedScheduler run = stalling(HEDGE, QUEUED, 1);
        run.fails = copy -> numberOf(copy.job()) % 10 != 0;
        run.run(1000, 10);

        assertThat(run.benefit().with()).isEqualTo(new BenefitEstimate.Group(1000, 100, 900L));
        assertExactly(run.benefit().percentiles().get(0).with(), 25);
        assertThat(p99(run).with()).isNull();
    }

    @Test
    void aPercentileNeedsFiveJobsAboveIt() {
        RecordedScheduler run = stalling(HEDGE, QUEUED, 1);
        run.run(499, 10);
        assertThat(p99(run)).isEqualTo(new PercentileComparison(99, 500, null, null, Verdict.UNKNOWN));

        run.run(1, 10);
        assertThat(p99(run).verdict()).isEqualTo(Verdict.FASTER);
    }

    @Test
    void withoutExtraCopiesNothingIsComparedAndTheReasonIsGiven() {
        RecordedScheduler off = stalling(HEDGE, QUEUED, 0);
        RecordedScheduler single = stalling(fork(1, 1), QUEUED, 0.5);
        RecordedScheduler once = stalling(HEDGE, QUEUED, 1);
        once.requests = request -> new JobRequest(request.key(), 1, request.timeoutNanos(), false, request.payload());

        for (RecordedScheduler run : List.of(off, single, once)) {
            run.run(500, 10);
            assertExactly(p99(run).without(), 200);
            assertThat(p99(run).with()).isNull();
            assertThat(run.benefit().without().jobs()).isEqualTo(500);
        }
        assertThat(Stream.of(off, single, once).map(run -> run.benefit().basis()))
                .containsExactly(Basis.OFF, Basis.NO_EXTRA_COPIES, Basis.NOT_REPEATABLE);
    }

    @Test
    void newSettingsStartAfreshAndIgnoreTheJobsInFlight() {
        RecordedScheduler run = stalling(HEDGE, QUEUED, 0.5);
        run.after(1003, () -> run.setRollout(1));
        run.run(600, 10);

        assertThat(run.benefit().with().jobs()).isEqualTo(500);
        assertThat(run.benefit().without().latencies()).isEqualTo(500);
        assertThat(run.recorder.coveredNanos(run.nowNanos)).isEqualTo(nanos(7000 - 1003));
    }

    @Test
    void routesBeyondTheLimitAreCountedTogether() {
        RecordedScheduler run = stalling(HEDGE, QUEUED, 1);
        run.requests = request -> request.withRoute(run.jobs.size() % 250);
        run.run(500, 10);

        assertThat(run.recorder.tallies(run.nowNanos)).hasSize(4).containsKey(BenefitRecorder.FURTHER_ROUTES);
        assertThat(run.benefit().with().jobs()).isEqualTo(500);
        assertThat(run.benefit().unfinishedFirstCopies()).isZero();
    }

    @Test
    void countingAJobAllocatesNothing() {
        RecordedScheduler run = stalling(HEDGE, QUEUED, 1);
        run.run(5000, 10);
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();

        long before = threads.getCurrentThreadAllocatedBytes();
        for (Job job : run.jobs) {
            run.recorder.jobSettled(job);
            run.recorder.jobRetired(job);
        }
        assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(run.jobs.size());
    }

    private static ForkPolicy fork(int copies, int need, HedgeDelay... delays) {
        return new ForkPolicy(copies, copies, need, Placement.RANDOM, List.of(delays), QueueDiscipline.FIFO);
    }

    /** Returns a pool in which the first copy of every tenth job takes 200 ms. */
    private static RecordedScheduler stalling(Policy policy, CancelReach reach, double rollout) {
        RecordedScheduler run = new RecordedScheduler(policy, reach, rollout, 100);
        run.serviceMs = copy -> isStalled(copy) ? 200 : 5;
        return run;
    }

    private static boolean isStalled(Copy copy) {
        return copy.number() == 1 && numberOf(copy.job()) % 10 == 0;
    }

    private static long numberOf(Job job) {
        return job.request().key().job();
    }

    /** Runs jobs on workers of one slot, which under a central policy makes some of them wait in the dispatcher. */
    private static RecordedScheduler randomRun(Policy policy, CancelReach reach) {
        RecordedScheduler run = new RecordedScheduler(policy, reach, 1, 1);
        run.serviceMs = BenefitRecorderTest::randomMs;
        run.run(6000, 20);
        return run;
    }

    /** Returns a copy's service time, which is the same whenever it is asked. One copy in 25 stalls. */
    private static double randomMs(Copy copy) {
        SplittableRandom random = new SplittableRandom(100 * numberOf(copy.job()) + copy.number());
        return 4 + random.nextExponential() * (random.nextInt(25) == 0 ? 100 : 2);
    }

    /** Returns a percentile of the times at which the jobs' first {@code need} copies would all have answered. */
    private static double trueMs(RecordedScheduler run, double percentile) {
        return percentileOf(
                run.jobs.stream()
                        .map(job -> Stream.iterate(job.firstCopy(), Copy::sibling)
                                .limit(job.need())
                                .mapToDouble(copy -> (copy.launchNanos() - job.arrivalNanos()) / 1e6 + randomMs(copy))
                                .max()
                                .orElseThrow()),
                percentile);
    }

    private static double percentileOf(Stream<Double> values, double percentile) {
        List<Double> sorted = values.sorted().toList();
        return sorted.get((int) Math.ceil(sorted.size() * percentile / 100) - 1);
    }

    private static double latencyMs(Job job) {
        return (job.settledNanos() - job.arrivalNanos()) / 1e6;
    }

    private static PercentileComparison p99(RecordedScheduler run) {
        return run.benefit().percentiles().get(2);
    }

    private static void assertExactly(Latency latency, double ms) {
        assertThat(latency.ms()).isCloseTo(ms, withinPercentage(2));
        assertThat(latency.isLowerBound()).as("is a lower bound").isFalse();
    }

    private static void assertAtLeast(Latency latency, double ms) {
        assertThat(latency.ms()).isCloseTo(ms, withinPercentage(2));
        assertThat(latency.isLowerBound()).as("is a lower bound").isTrue();
    }
}
