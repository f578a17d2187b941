package dev.hedgerow.core.collect;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DeadlineHeapTest {
    @Test
    void agreesWithAStableSortUnderRandomChanges() {
        SplittableRandom random = new SplittableRandom(1);
        DeadlineHeap<Integer> heap = new DeadlineHeap<>();
        List<DeadlineHeap.Entry<Integer>> entries = IntStream.range(0, 200)
                .mapToObj(DeadlineHeap.Entry<Integer>::new)
                .toList();
        Map<Integer, Long> model = new LinkedHashMap<>();
        for (int step = 0; step < 50_000; step++) {
            int owner = random.nextInt(entries.size());
            long time = random.nextLong(40);
            int roll = random.nextInt(5);
            if (roll == 0) {
                heap.withdraw(entries.get(owner));
                model.remove(owner);
            } else if (roll == 1) {
                Integer due = model.entrySet().stream()
                        .filter(entry -> entry.getValue() <= time)
                        .min(Map.Entry.comparingByValue())
                        .map(Map.Entry::getKey)
                        .orElse(null);
                assertThat(heap.pollDue(time)).as("step %d", step).isEqualTo(due);
                model.remove(due);
            } else {
                heap.set(entries.get(owner), time);
                if (model.getOrDefault(owner, -1L) != time) {
                    model.remove(owner);
                    model.put(owner, time);
                }
            }
        }
    }
}
