package dev.hedgerow.core.policy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FreeSlotIndexTest {
    /** The order in which {@link #pool} leaves its free workers. Worker 3 is full. */
    private static final List<Integer> ORDER = List.of(5, 6, 4, 2, 1);

    private final FreeSlotIndex index = new FreeSlotIndex(Worker::slots);

    @Test
    void aWalkGoesByLoadThenIdleTimeThenNumberAndLeavesOutTheJobsOwnWorker() {
        Job job = pool(OptionalInt.empty()).submit();

        assertThat(SchedulerFixture.workers(job)).containsExactly(5);
        assertThat(walk(job)).containsExactly(6, 4, 2, 1);
    }

    @Test
    void aWalkMeetsOnlyTheFreeWorkersThatTheJobNames() {
        Job job = pool(OptionalInt.empty()).submit(request -> request.withWorkers(List.of(1, 3, 4, 6)));

        assertThat(SchedulerFixture.workers(job)).containsExactly(6);
        assertThat(walk(job)).containsExactly(4, 1);
    }

    @ParameterizedTest
    @ValueSource(ints = {4, 5})
    void aWalkOverReplicasKeepsTheSameOrder(int replicas) {
        Job job = pool(OptionalInt.of(replicas)).submit();
        List<Integer> expected = new ArrayList<>(ORDER);
        expected.retainAll(job.workers());
        expected.removeAll(SchedulerFixture.workers(job));

        assertThat(job.hasReplicas()).isTrue();
        assertThat(walk(job)).hasSizeGreaterThan(1).isEqualTo(expected);
    }

    @Test
    void theOrderIsRightHoweverManyChangesComeBetweenTwoWalks() {
        SchedulerFixture pool = pool(OptionalInt.empty());
        List<Worker> workers = IntStream.rangeClosed(1, 6)
                .mapToObj(pool.scheduler.fleet()::worker)
                .toList();
        Random random = new Random(1);
        for (int change = 0; change < 3000; change++) {
            Worker worker = workers.get(random.nextInt(workers.size()));
            pool.at(10 + change / 3);
            Copy oldest = worker.oldestCopy();
            if (oldest != null && (!worker.hasFreeSlot() || random.nextBoolean())) {
                pool.answer(oldest);
            } else {
                pool.submit(request -> request.withWorkers(List.of(worker.number())));
            }
            index.update(worker, pool.now);

            if (random.nextInt(4) == 0) {
                List<Worker> walked = new ArrayList<>();
                for (Worker each = index.first(); each != null; each = index.after(each)) {
                    walked.add(each);
                }
                assertThat(walked)
                        .isEqualTo(workers.stream()
                                .filter(Worker::hasFreeSlot)
                                .sorted(Comparator.comparingInt(Worker::copyCount)
                                        .thenComparingLong(index::sinceNanos))
                                .toList());
            }
        }
    }

    private SchedulerFixture pool(OptionalInt replicas) {
        SchedulerFixture pool = new SchedulerFixture(
                6, new SchedulerSettings(new AutoPolicy(), CancelSettings.FREE).withReplicas(replicas));
        for (int number = 1; number <= 6; number++) {
            pool.join(number, 3);
            index.update(pool.scheduler.fleet().worker(number), 0);
        }
        int millis = 0;
        for (int number : List.of(4, 2, 1, 1, 3, 3, 3)) {
            pool.at(++millis).submit(request -> request.withWorkers(List.of(number)));
            index.update(pool.scheduler.fleet().worker(number), pool.now);
        }
        return pool;
    }

    private List<Integer> walk(Job job) {
        List<Integer> numbers = new ArrayList<>();
        for (Worker worker = index.firstFor(job); worker != null; worker = index.nextFor(job, worker)) {
            numbers.add(worker.number());
        }
        return numbers;
    }
}
