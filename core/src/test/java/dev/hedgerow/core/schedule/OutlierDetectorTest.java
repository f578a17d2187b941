package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.fork;
import static dev.hedgerow.core.SchedulerFixture.ms;
import static dev.hedgerow.core.SchedulerFixture.workers;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.Placement;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OutlierDetectorTest {
    private final SchedulerFixture fixture = new SchedulerFixture(4, fork(1, Placement.ROUND_ROBIN));
    private int served;

    @Test
    void fiveErrorsInARowTakeAWorkerOutAndNoJobFails() {
        serve(100, worker -> worker == 2);

        assertThat(fixture.launched)
                .filteredOn(copy -> copy.worker().number() == 2)
                .hasSize(5);
        assertThat(fixture.replies).extracting(Job::status).containsOnly(Status.COMPLETED);
    }

    @Test
    void itComesBackAfterAJitteredWaitThatDoublesUntilItHasProvedItself() {
        List<Double> shares = new ArrayList<>();
        for (double fullSeconds : new double[] {1, 2, 4, 8, 16, 30, 30}) {
            serve(20, worker -> worker == 2);
            shares.add(awaitReturn() / fullSeconds);
        }
        serve(100, worker -> false);
        serve(20, worker -> worker == 2);

        assertThat(shares).doesNotHaveDuplicates().allMatch(share -> share >= 0.5 && share <= 1);
        assertThat(awaitReturn()).isBetween(0.5, 1.0);
    }

    @Test
    void allButTheLastSoundWorkerCanGo() {
        serve(100, worker -> worker != 3);

        assertThat(ready()).containsExactly(3);
        serve(100, worker -> true);
        assertThat(ready()).contains(3);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.02, 0.3, 0.7, 1})
    void aRateOfErrorsThatAllShareKeepsNobodyOut(double errorRate) {
        SplittableRandom random = new SplittableRandom(1);
        // At its onset a worker may fail a few times before its peers have shown that they do too.
        for (int second = 1; second <= 5; second++) {
            serve(200, worker -> random.nextDouble() < errorRate);
            fixture.at(1000 * second);
        }

        for (int job = 0; job < 3000; job++) {
            serve(1, worker -> random.nextDouble() < errorRate);
            assertThat(ready()).hasSize(4);
        }
    }

    @Test
    void aWorkerThatFailsHalfItsCopiesGoes() {
        SplittableRandom random = new SplittableRandom(1);

        serve(300, worker -> worker == 1 && random.nextBoolean());

        assertThat(ready()).containsExactly(2, 3, 4);
    }

    @Test
    void aFinalErrorIsNotHeldAgainstTheWorker() {
        for (int job = 0; job < 20; job++) {
            fixture.fail(
                    fixture.submit(request -> request.withWorkers(List.of(2))).firstCopy(), "bad input", true);
        }

        assertThat(ready()).hasSize(4);
    }

    @Test
    void aWorkerThatStartsCopiesAndNeverAnswersGoes() {
        for (int job = 0; job < 5; job++) {
            Copy copy = fixture.submit(
                            request -> request.withWorkers(List.of(2)).withTimeout(ms(10)))
                    .firstCopy();
            fixture.scheduler.started(copy, fixture.now);
            fixture.at(10 * (job + 1)).release(copy, true);
        }

        assertThat(ready()).containsExactly(1, 3, 4);
    }

    @Test
    void aJobThatCannotDoWithoutItBringsItBackAtOnce() {
        serve(20, worker -> worker == 2);
        assertThat(workers(fixture.submit(request -> request.withWorkers(List.of(2, 3)))))
                .containsExactly(3);
        assertThat(ready()).doesNotContain(2);

        List.of(1, 3, 4).forEach(fixture::leave);

        assertThat(ready()).containsExactly(2);
    }

    @Test
    void otherDispatchersCopiesCountAsLoad() {
        for (Policy policy :
                List.of(fork(1, Placement.SHORTEST_QUEUE), fork(1, Placement.POWER_OF_TWO), new NoRepPolicy())) {
            SchedulerFixture shared = new SchedulerFixture(2, policy);
            shared.join(2, 4);
            shared.scheduler.workerHolds(1, 9, 0);

            assertThat(Stream.generate(shared::submit).limit(4).map(SchedulerFixture::workers))
                    .containsOnly(List.of(2));
            shared.scheduler.workerHolds(1, 0, 0);
            shared.scheduler.workerHolds(2, 4, 0);
            assertThat(workers(shared.submit())).containsExactly(1);
        }
    }

    @Test
    void budgetAndRolloutChangeWhileJobsRun() {
        SchedulerFixture forked = new SchedulerFixture(2, new ForkPolicy(2));
        assertThat(forked.submit().launchedCopies()).isEqualTo(2);

        forked.scheduler.limitReplication(0.25, 1);
        assertThat(Stream.generate(forked::submit)
                        .limit(100)
                        .mapToInt(Job::launchedCopies)
                        .sum())
                .isEqualTo(125);

        forked.scheduler.limitReplication(SchedulerSettings.NO_BUDGET, 0);
        assertThat(forked.submit()).matches(Job::isControl).matches(job -> job.launchedCopies() == 1);
    }

    private void serve(int jobs, IntPredicate fails) {
        for (int job = 0; job < jobs; job++) {
            fixture.submit();
            while (served < fixture.launched.size()) {
                Copy copy = fixture.launched.get(served++);
                if (fails.test(copy.worker().number())) {
                    fixture.fail(copy, "boom", false);
                } else {
                    fixture.answer(copy);
                }
            }
        }
    }

    private double awaitReturn() {
        long fromNanos = fixture.now;
        assertThat(ready()).hasSize(3);
        fixture.at(fixture.scheduler.nextDeadlineNanos() / 1e6);
        assertThat(ready()).hasSize(4);
        return (fixture.now - fromNanos) / 1e9;
    }

    private List<Integer> ready() {
        return fixture.scheduler.fleet().ready().stream().map(Worker::number).toList();
    }
}
