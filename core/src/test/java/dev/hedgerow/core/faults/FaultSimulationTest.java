package dev.hedgerow.core.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/**
 * Seeded schedules of faults over the real scheduler, policies and worker queues. {@code -Dseed=N} replays one, and
 * {@code -Dschedules=N} runs more.
 */
class FaultSimulationTest {
    @Test
    void thePromiseHoldsAndEverythingConverges() {
        Map<String, Integer> seen = new TreeMap<>();
        Long only = Long.getLong("seed");
        if (only != null) {
            run(only, seen);
            return;
        }
        LongStream.rangeClosed(1, Long.getLong("schedules", 2000)).forEach(seed -> run(seed, seen));

        assertThat(seen)
                .as("the schedules reach every outcome and every policy")
                .containsKeys("COMPLETED", "FAILED", "REJECTED", "TIMED_OUT", "ABORTED", "taken out")
                .containsKeys("Auto", "Fork", "NoRep", "AdaRep", "AdaRepByWorker", "Upfront", "MaxRate", "Optimal");
    }

    @Test
    void aSeedReplaysItsSchedule() {
        Map<String, Integer> first = new TreeMap<>();
        Map<String, Integer> second = new TreeMap<>();

        LongStream.rangeClosed(1, 30).forEach(seed -> run(seed, first));
        LongStream.rangeClosed(1, 30).forEach(seed -> run(seed, second));

        assertThat(second).isEqualTo(first);
    }

    private static void run(long seed, Map<String, Integer> seen) {
        try {
            new FaultSimulation(seed, seen).run();
        } catch (AssertionError | RuntimeException e) {
            throw new AssertionError("replay with -Dseed=" + seed + ": " + e.getMessage(), e);
        }
    }
}
