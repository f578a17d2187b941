package dev.hedgerow.core.policy.auto;

import static dev.hedgerow.core.policy.auto.SimulatedWorkers.RUNS_ON;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.mix;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.shifted;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.auto.HedgeQueue.Situation;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Takes {@code auto} into and out of stalls, congestions and slow marks, one job at a time. Jobs usually take 9 to 11 ms. */
class AutoSteeringTest {
    private static final int WORKERS = 4;

    private final SchedulerFixture pool =
            new SchedulerFixture(WORKERS, new SchedulerSettings(new AutoPolicy(), RUNS_ON));
    private int jobs;

    @BeforeEach
    void learnTheUsualLatency() {
        IntStream.rangeClosed(1, WORKERS).forEach(number -> pool.join(number, 100));
        serve(400, worker -> usualMs());
    }

    @Test
    void aStalledWorkerGivesWayToThoseWithUpToFourMoreCopies() {
        submitTo(1);
        pass(100);

        assertThat(workersOfNextJobs(18)).doesNotContain(1);
        assertThat(workersOfNextJobs(1)).containsExactly(1);
    }

    @Test
    void aWorkerHasNotStalledBeforeItsCopyIsLate() {
        submitTo(1);
        pass(5);

        assertThat(workersOfNextJobs(4)).contains(1);
    }

    @Test
    void anyAnswerEndsAStall() {
        submitTo(1);
        Job other = submitTo(1);
        pass(100);
        pool.answer(first(other));

        assertThat(workersOfNextJobs(7)).contains(1);
    }

    @Test
    void aWorkerThatIsReplacedLeavesNoStallBehind() {
        submitTo(1);
        pass(100);
        pool.leave(1);
        pool.join(1, 100);

        assertThat(workersOfNextJobs(4)).contains(1);
    }

    @Test
    void aCongestionStopsSpareCopiesUntilAnswersAreQuickAgain() {
        congest();
        Job stuck = pool.submit();
        pass(200);
        assertThat(stuck.launchedCopies()).isOne();

        serve(4, worker -> usualMs());
        assertThat(stuck.launchedCopies()).isGreaterThan(1);
    }

    @Test
    void aCongestionLapsesWhenNothingElseHappens() {
        congest();
        Job stuck = pool.submit();
        pass(1000);

        assertThat(stuck.launchedCopies()).isGreaterThan(1);
    }

    @Test
    void aTimeThatMostJobsTakeExactlyIsNoCongestion() {
        Distribution twoTimes = mix(0.3, new Distribution.Constant(1e6), new Distribution.Constant(8e6));
        SimulatedWorkers workers =
                new SimulatedWorkers(new AutoPolicy(), 0.1, RUNS_ON, 8, mix(0.98, twoTimes, shifted(300, 10)));
        workers.run(100, 50);

        assertThat(workers.run(100, 200).p99Ms()).as("300 ms without copies").isLessThan(25);
    }

    @Test
    void slowWorkersBecomeTheUsualOnesWhenTheOthersLeave() {
        serve(40, worker -> worker <= 2 ? 100 : usualMs());
        assertThat(slowWorkers()).isEqualTo(2);

        pool.leave(3);
        pool.leave(4);
        serve(600, worker -> 10 * usualMs());

        assertThat(slowWorkers()).isLessThan(2);
    }

    @Test
    void jobsThatNameOneSlowWorkerDoNotKeepAnotherFromRecovering() {
        serve(40, worker -> worker <= 2 ? 100 : usualMs());
        assertThat(slowWorkers()).isEqualTo(2);

        for (int round = 0; round < 200; round++) {
            serve(10, worker -> worker == 1 ? 100 : usualMs());
            Job pinned = submitTo(1);
            pass(100);
            pool.answer(first(pinned));
        }

        assertThat(slowWorkers()).isOne();
    }

    @Test
    void jobsThatNameTheirOnlyWorkerDoNotKeepLaterOnesFromTheirCopies() {
        for (int job = 0; job < 10; job++) {
            submitTo(1);
        }
        Job stuck = pool.submit();
        pass(1000);

        assertThat(stuck.launchedCopies()).isGreaterThan(1);
    }

    @Test
    void aCopyIsNoRivalInTheQueueThatItsJobWouldHaveWithoutIt() {
        Job stuck = pool.submit();
        pass(1000);
        List<Copy> copies = SchedulerFixture.copies(stuck);
        AutoKindState kind = AutoCopyState.of(first(stuck)).kind;

        assertThat(copies).hasSize(4);
        assertThat(kind.queueFor(stuck, copies.get(3)).situation).isEqualTo(Situation.ONE_RIVAL);
    }

    /** With no budget nothing ever searches the queues, and those of dropped kinds must not pile up. */
    @Test
    void aQueueLeavesTheActiveOnesWithItsLastJob() {
        pool.scheduler.limitReplication(0, 1);
        Job job = pool.submit();
        HedgeQueue queue = AutoCopyState.of(first(job)).kind.usualQueue();
        Job ofAnotherRoute = pool.submit(request -> request.withRoute(1));
        assertThat(queue.next()).isNotNull();

        pool.answer(first(ofAnotherRoute));
        assertThat(queue.next()).isNull();
    }

    /** Lets each worker answer late, too seldom for any to be marked as slow. */
    private void congest() {
        serve(2 * WORKERS, worker -> 100);
    }

    /** Runs jobs that may not be copied, one after another, each for the milliseconds that its worker's number gives. */
    private void serve(int count, IntToDoubleFunction millis) {
        for (int job = 0; job < count; job++) {
            Copy copy = first(pool.submit(Nanos.NEVER, false));
            pass(millis.applyAsDouble(copy.worker().number()));
            pool.answer(copy);
        }
    }

    private double usualMs() {
        return 9 + (++jobs * 37 % 101) / 50.0;
    }

    private List<Integer> workersOfNextJobs(int count) {
        return Stream.generate(() -> pool.submit(Nanos.NEVER, false))
                .limit(count)
                .map(job -> first(job).worker().number())
                .toList();
    }

    private Job submitTo(int worker) {
        return pool.submit(request -> request.withWorkers(List.of(worker)));
    }

    private void pass(double millis) {
        pool.at(pool.now / 1e6 + millis);
    }

    private int slowWorkers() {
        return pool.scheduler.decisions().get(0).slowWorkers();
    }

    private static Copy first(Job job) {
        return requireNonNull(job.firstCopy());
    }
}
