package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.describe;
import static dev.hedgerow.core.SchedulerFixture.fork;
import static dev.hedgerow.core.SchedulerFixture.ms;
import static dev.hedgerow.core.SchedulerFixture.workers;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.ExpectedOrder;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.UpfrontOnReplicasPolicy;
import dev.hedgerow.core.policy.UpfrontPolicy;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Where the jobs of one key go as workers fail, leave and fill up. */
class KeyOrderTest {
    private static final int WORKERS = 12;
    private static final String KEY = "alice";

    private SchedulerFixture pool;
    private List<Integer> order;

    static Stream<Policy> singleCopyPolicies() {
        return Stream.of(new AutoPolicy(), new NoRepPolicy(), new ForkPolicy(1));
    }

    static Stream<Policy> threeCopyPolicies() {
        return Stream.of(
                fork(3, Placement.GROUPS), UpfrontPolicy.equalGroups(WORKERS, 3), new UpfrontOnReplicasPolicy(3));
    }

    @ParameterizedTest
    @MethodSource("threeCopyPolicies")
    void theOrderTakesThePlaceOfGroups(Policy policy) {
        start(settings(policy));

        assertThat(workers(submit(KEY))).isEqualTo(order.subList(0, 3));
    }

    @ParameterizedTest
    @MethodSource("singleCopyPolicies")
    void withoutReplicasAKeyFallsBackOnEveryWorkerAndReturns(Policy policy) {
        start(settings(policy));

        for (int number : order) {
            assertThat(serveOne()).isEqualTo(number);
            pool.leave(number);
        }
        pool.join(order.get(5), 1);
        pool.join(order.get(0), 1);
        assertThat(serveOne()).isEqualTo(order.get(0));
    }

    @ParameterizedTest
    @MethodSource("singleCopyPolicies")
    void aJobWaitsWhileAllItsReplicasAreDownAndMovesOnceOneIsRemoved(Policy policy) {
        start(settings(policy).withReplicas(OptionalInt.of(2)));
        pool.leave(order.get(0));
        pool.leave(order.get(1));
        Job job = submit(KEY);
        assertThat(workers(job)).isEmpty();

        pool.scheduler.workersListed(order.stream().skip(1).sorted().toList(), pool.now);
        pool.scheduler.decide(pool.now);

        assertThat(workers(job)).containsExactly(order.get(2));
    }

    @ParameterizedTest
    @MethodSource("singleCopyPolicies")
    void aJobWaitsForItsBusyWorkerUntilThatIsLost(Policy policy) {
        start(settings(policy));
        submit(KEY);
        Job second = submit(KEY);
        assertThat(workers(second)).isEmpty();

        pool.scheduler.workerDraining(order.get(0), pool.now);
        pool.scheduler.decide(pool.now);

        assertThat(workers(second)).containsExactly(order.get(1));
    }

    @ParameterizedTest
    @MethodSource("singleCopyPolicies")
    void retriesGoDownTheReplicasAndThenToABackup(Policy policy) {
        start(settings(policy).withReplicas(OptionalInt.of(2)), new WorkerTraits(1, true, false));
        Job job = submit(KEY);

        pool.fail(pool.launched.get(0), "broken", false);
        pool.fail(pool.launched.get(1), "broken", false);

        assertThat(workers(job)).containsExactly(order.get(0), order.get(1), 1);
    }

    @Test
    void aKeyOrdersTheWorkersThatItsJobNames() {
        start(settings(new ForkPolicy(2)).withReplicas(OptionalInt.of(2)));

        Job job = pool.submit(JobKey.of(KEY), request -> request.withWorkers(order.subList(7, 10)));

        assertThat(workers(job)).isEqualTo(order.subList(7, 9));
    }

    @ParameterizedTest
    @MethodSource("singleCopyPolicies")
    void aHotKeyGivesUpItsPlacesAtTheQueueLimit(Policy policy) {
        start(settings(policy).withQueueLimit(OptionalInt.of(5)));
        List<Job> hot = Stream.generate(() -> submit(KEY)).limit(6).toList();
        assertThat(pool.replies).containsExactly(hot.get(5));

        Job cold = submit("bob");

        assertThat(cold.isSettled()).isFalse();
        assertThat(pool.replies)
                .containsExactly(hot.get(5), hot.get(4))
                .allMatch(job -> job.status() == Status.REJECTED);
    }

    @ParameterizedTest
    @MethodSource("singleCopyPolicies")
    void aBacklogRefusesOnlyItsOwnKey(Policy policy) {
        start(settings(policy));
        Stream.generate(() -> submit(KEY))
                .limit(5)
                .forEach(job -> assertThat(job.isSettled()).isFalse());
        pool.at(300).answer(pool.launched.get(0));
        pool.scheduler.started(pool.launched.get(1), pool.now);
        pool.at(600);

        assertThat(submit(KEY).status()).isEqualTo(Status.REJECTED);
        Job neighbour = submit(keysOfSameWorker().findFirst().orElseThrow());
        pool.answer(pool.launched.get(1));
        pool.answer(pool.launched.get(2));
        assertThat(workers(neighbour)).containsExactly(order.get(0));
    }

    @ParameterizedTest
    @MethodSource("singleCopyPolicies")
    void aBacklogOfManyKeysRefusesTheNext(Policy policy) {
        start(settings(policy));
        keysOfSameWorker().limit(5).forEach(this::submit);
        pool.at(600);

        assertThat(submit(KEY).status()).isEqualTo(Status.REJECTED);
    }

    private void start(SchedulerSettings settings, WorkerTraits... traits) {
        pool = new SchedulerFixture(WORKERS, settings);
        describe(pool.scheduler, traits);
        order = orderOf(KEY);
    }

    private List<Integer> orderOf(String key) {
        return ExpectedOrder.of(JobKey.of(key), WORKERS, pool.scheduler.fleet().ready()).stream()
                .map(Worker::number)
                .toList();
    }

    private Stream<String> keysOfSameWorker() {
        return IntStream.range(0, 1000)
                .mapToObj(index -> "user" + index)
                .filter(key -> orderOf(key).get(0).equals(order.get(0)));
    }

    private Job submit(String key) {
        return pool.submit(JobKey.of(key), request -> request.withTimeout(ms(1000)));
    }

    private int serveOne() {
        Copy copy = submit(KEY).firstCopy();
        pool.answer(copy);
        return copy.worker().number();
    }

    private static SchedulerSettings settings(Policy policy) {
        return new SchedulerSettings(policy, CancelSettings.FREE);
    }
}
