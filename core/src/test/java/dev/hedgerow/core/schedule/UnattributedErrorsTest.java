package dev.hedgerow.core.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.schedule.BackendFixture.Backend;
import dev.hedgerow.core.schedule.BackendFixture.Call;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Errors that may be the job's own, such as a JSON-RPC error within a 200. */
class UnattributedErrorsTest {
    private static final int RESERVE = 10;

    private final BackendFixture pool = new BackendFixture(
            HealthCheckSettings.Mode.ON_DEMAND,
            new SchedulerSettings(
                    new NoRepPolicy(),
                    new CancelSettings(CancelReach.QUEUED, 0, CancelSettings.PaidBy.LOSERS),
                    JobCohorts.NONE,
                    0.1,
                    0.2,
                    OptionalInt.empty()));
    private final List<Backend> backends =
            Stream.generate(() -> pool.add(1024)).limit(3).toList();

    @Test
    void oneFailingBackendFailsNoJobOfABurstEvenIfAllItsErrorsComeBeforeAnyAnswer() {
        List<Job> jobs = Stream.generate(() -> pool.submit(true)).limit(600).toList();

        serve(call -> call.backend.number == 1);

        assertThat(jobs).allMatch(job -> job.status() == Status.COMPLETED);
        assertThat(takenOut()).containsExactly(1);
    }

    /** Those are writes, on a route that takes any 200 for an answer. */
    @Test
    void norDoesItIfItAnswersOnAnotherRouteInBetween() {
        List<Job> jobs = IntStream.range(0, 900)
                .mapToObj(index -> index % 4 == 3 ? pool.submit(request -> request.withRoute(1)) : pool.submit(true))
                .toList();

        serve(call -> call.backend.number == 1 && call.copy().job().route() == 0);

        assertThat(jobs).allMatch(job -> job.status() == Status.COMPLETED);
    }

    @Test
    void norWhenItIsTriedAgainAfterAJobThatFailedEverywhere() {
        for (int count = 0; count < 100 && takenOut().isEmpty(); count++) {
            pool.submit(true);
            serve(call -> call.backend.number == 1);
        }
        assertThat(takenOut()).containsExactly(1);
        pool.submit(true);
        serve(call -> true);
        pool.tick(30);

        List<Job> jobs = new ArrayList<>();
        for (int count = 0; count < 600; count++) {
            jobs.add(pool.submit(true));
            List.copyOf(backends.get(0).active)
                    .forEach(call -> call.send().failUnattributed().finish());
        }
        serve(call -> call.backend.number == 1);

        assertThat(jobs).allMatch(job -> job.status() == Status.COMPLETED);
    }

    @Test
    void jobsThatFailEverywhereTakeOutNoBackendAndBorrowNoRetry() {
        for (int count = 0; count < 300; count++) {
            Job job = pool.submit(true);
            serve(call -> true);
            assertThat(job.status()).isEqualTo(Status.FAILED);
        }

        assertThat(takenOut()).isEmpty();
        assertThat(pool.retries).hasSizeBetween(60, 60 + RESERVE);
    }

    @Test
    void jobsThatRunOnceTakeOutNoBackend() {
        for (int count = 0; count < 100; count++) {
            pool.submit(false);
            serve(call -> call.backend.number == 1);
        }

        assertThat(takenOut()).isEmpty();
        assertThat(pool.retries).isEmpty();
    }

    private List<Integer> takenOut() {
        return backends.stream()
                .map(backend -> backend.number)
                .filter(number -> pool.scheduler.fleet().worker(number).takenOut)
                .toList();
    }

    /** Lets the backends respond to all that they have or get. One responds only while those before it have nothing. */
    private void serve(Predicate<Call> fails) {
        int index = 0;
        while (index < backends.size()) {
            Backend backend = backends.get(index++);
            if (!backend.active.isEmpty()) {
                Call call = backend.active.get(0).send();
                (fails.test(call) ? call.failUnattributed() : call.answer()).finish();
                index = 0;
            }
        }
    }
}
