package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.copies;
import static dev.hedgerow.core.SchedulerFixture.fork;
import static dev.hedgerow.core.SchedulerFixture.ms;
import static dev.hedgerow.core.SchedulerFixture.workers;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.AdaRepPolicy;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.HedgeDelay;
import dev.hedgerow.core.policy.MaxRatePolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.UpfrontPolicy;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class TermsTest {
    private static JobRequest twoOfThree(JobRequest job) {
        return job.withNeed(2).withWorkers(List.of(5, 2, 3));
    }

    static Stream<Policy> policies() {
        return Stream.concat(
                Stream.of(
                        new NoRepPolicy(),
                        new AdaRepPolicy(List.of(0L)),
                        UpfrontPolicy.equalGroups(6, 2),
                        UpfrontPolicy.equalGroups(6, 6),
                        new ForkPolicy(1),
                        new ForkPolicy(3, 1, 1, Placement.RANDOM, List.of(), QueueDiscipline.FIFO)),
                Stream.of(Placement.values()).map(placement -> fork(3, placement)));
    }

    @ParameterizedTest
    @MethodSource("policies")
    void twoOfTheThreeThatHoldAKeyAnswerAlthoughOneFails(Policy policy) {
        SchedulerFixture fixture = new SchedulerFixture(6, policy);
        Job job = fixture.submit(TermsTest::twoOfThree);

        fixture.fail(job.firstCopy(), "boom", false);
        fixture.answer(copies(job).get(1));
        assertThat(job.isSettled()).isFalse();
        fixture.answer(copies(job).get(2));

        assertThat(workers(job)).containsExactlyInAnyOrder(2, 3, 5);
        assertThat(job.outcome().answers())
                .extracting(Outcome.Answer::worker)
                .isEqualTo(workers(job).subList(1, 3));
    }

    @ParameterizedTest
    @MethodSource("policies")
    void aQuorumFailsTheMomentItIsOutOfReach(Policy policy) {
        SchedulerFixture fixture = new SchedulerFixture(6, policy);
        Job failing = fixture.submit(TermsTest::twoOfThree);
        fixture.fail(copies(failing).get(0), "boom", false);
        fixture.fail(copies(failing).get(1), "bang", false);
        assertThat(failing.outcome()).isEqualTo(Outcome.unanswered(Status.FAILED, "bang"));

        List<Job> open = Stream.generate(() -> fixture.submit(TermsTest::twoOfThree))
                .limit(3)
                .toList();
        fixture.leave(2);
        assertThat(open).noneMatch(Job::isSettled);
        fixture.leave(5);

        assertThat(open).extracting(Job::status).containsOnly(Status.FAILED);
        assertThat(fixture.submit(TermsTest::twoOfThree).outcome().reason()).startsWith("quorum out of reach");
    }

    @Test
    void aWorkerThatDoesNotExistIsOutOfReachButOneNotYetCalledIsWaitedFor() {
        SchedulerFixture fixture = new SchedulerFixture(1, new NoRepPolicy());
        fixture.scheduler.workerExpected(2);

        Job job = fixture.submit(request -> request.withNeed(2));
        assertThat(fixture.submit(request -> request.withWorkers(List.of(900))).status())
                .isEqualTo(Status.FAILED);
        fixture.join(2, 1);

        assertThat(workers(job)).containsExactly(1, 2);
        assertThat(fixture.scheduler.fleet().size()).isEqualTo(2);
    }

    @Test
    void aNeedOfItsOwnDoesNotUseUpTheHedge() {
        SchedulerFixture fixture = new SchedulerFixture(6, fork(2, Placement.RANDOM, 20));
        Job job = fixture.submit(TermsTest::twoOfThree);

        fixture.at(100);

        assertThat(copies(job)).extracting(Copy::launchNanos).containsExactly(0L, 0L, ms(20));
    }

    @Test
    void aJobMayNeedFewerAnswersThanItsPolicy() {
        SchedulerFixture fixture =
                new SchedulerFixture(3, new ForkPolicy(3, 3, 2, Placement.RANDOM, List.of(), QueueDiscipline.FIFO));
        Job job = fixture.submit(request -> request.withNeed(1));

        fixture.answer(job.firstCopy());

        assertThat(job.outcome().answers()).hasSize(1);
    }

    @Test
    void aPolicyThatPlansForOneAnswerRefusesAQuorum() {
        SchedulerFixture fixture =
                new SchedulerFixture(2, new MaxRatePolicy(Collections.nCopies(2, new Distribution.Exponential(1e6))));

        Job job = fixture.submit(request -> request.withNeed(2));

        assertThat(job.status()).isEqualTo(Status.REJECTED);
        assertThat(job.outcome().reason()).contains("needs 2 answers");
        assertThat(workers(fixture.submit(request -> request.withWorkers(List.of(2)))))
                .containsExactly(2);
    }

    @Test
    void eachRouteLearnsItsOwnPercentile() {
        SchedulerFixture fixture = new SchedulerFixture(
                2,
                new ForkPolicy(
                        2, 2, 1, Placement.ROUND_ROBIN, List.of(new HedgeDelay.Percentile(0.5)), QueueDiscipline.FIFO));
        for (int round = 0; round < 40; round++) {
            int route = round % 2;
            Job job = fixture.submit(request -> request.withRoute(route));
            fixture.at(fixture.now / 1e6 + (route == 0 ? 2 : 50)).answer(job.firstCopy());
        }

        Job quick = fixture.submit(request -> request.withRoute(0));
        Job slow = fixture.submit(request -> request.withRoute(1));
        fixture.at(fixture.now / 1e6 + 100);

        assertThat(copies(quick).get(1).launchNanos() - quick.arrivalNanos()).isEqualTo(ms(2));
        assertThat(copies(slow).get(1).launchNanos() - slow.arrivalNanos()).isEqualTo(ms(50));
    }
}
