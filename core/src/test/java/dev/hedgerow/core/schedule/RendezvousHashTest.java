package dev.hedgerow.core.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.ExpectedOrder;
import dev.hedgerow.core.JobKey;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RendezvousHashTest {
    private static final List<JobKey> KEYS = IntStream.range(0, 20_000)
            .mapToObj(index -> JobKey.of("user" + index))
            .toList();

    @Test
    void aKeyIsTheFnvHashOfItsBytes() {
        assertThat(JobKey.of("foobar").hash()).isEqualTo(0x85944171f73967e8L);
    }

    @Test
    void theOrderIsThatOfAFullSortWhateverTheNumbers() {
        Random random = new Random(1);
        List<Worker> workers = workers(random.doubles(200, 0.1, 10).toArray());
        List<Worker> renumbered = new ArrayList<>();
        List<Worker> shuffled = new ArrayList<>(workers);
        Collections.shuffle(shuffled, random);
        shuffled.forEach(worker -> renumbered.add(
                worker(renumbered.size() + 1, worker.name(), worker.traits().weight())));
        RendezvousHash hash = new RendezvousHash(renumbered);

        for (JobKey key : KEYS.subList(0, 200)) {
            int count = 1 + random.nextInt(random.nextBoolean() ? 4 : 220);
            assertThat(names(hash.first(count, key))).isEqualTo(names(ExpectedOrder.of(key, count, workers)));
        }
    }

    @Test
    void eachWorkerIsFirstForItsWeightsShareOfTheKeys() {
        List<Worker> workers = workers(1, 1, 3, 5);
        RendezvousHash hash = new RendezvousHash(workers);

        for (Worker worker : workers) {
            double keys = KEYS.stream()
                    .filter(key -> hash.first(1, key).contains(worker))
                    .count();
            assertThat(keys / KEYS.size()).isCloseTo(worker.traits().weight() / 10, within(0.01));
        }
    }

    @Test
    void removingAWorkerLeavesTheOthersInTheirOrder() {
        List<Worker> workers = workers(1, 2, 1, 1, 4);
        RendezvousHash before = new RendezvousHash(workers);
        RendezvousHash after = new RendezvousHash(workers.subList(1, 5));

        for (JobKey key : KEYS.subList(0, 1000)) {
            List<Worker> others = before.first(5, key);
            others.remove(workers.get(0));
            assertThat(after.first(4, key)).isEqualTo(others);
        }
    }

    private static List<Worker> workers(double... weights) {
        return IntStream.range(0, weights.length)
                .mapToObj(index -> worker(index + 1, "10.0.0." + index + ":80", weights[index]))
                .toList();
    }

    private static Worker worker(int number, String name, double weight) {
        Worker worker = new WorkerSet(CancelReach.RUNNING, false).worker(number);
        worker.setName(name);
        worker.setTraits(new WorkerTraits(weight, false, false));
        return worker;
    }

    private static List<String> names(List<Worker> workers) {
        return workers.stream().map(Worker::name).toList();
    }
}
