package dev.hedgerow.core.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.CancelReach;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Runs seeded schedules of faults over the real scheduler, policies, queues and health checks, with worker processes
 * and with backends. {@code -Dseed=N} replays one schedule of each kind, and {@code -Dschedules=N} runs more.
 */
class FaultSimulationTest {
    private static final Long ONLY_SEED = Long.getLong("seed");
    private static final List<String> POLICIES = List.of(
            "Auto",
            "Fork",
            "NoRep",
            "AdaRep",
            "AdaRepByWorker",
            "Upfront",
            "MaxRate",
            "Optimal",
            "Restart",
            "IdleCopies",
            "Plugin");

    enum WorkerKind {
        PROCESSES,
        BACKENDS
    }

    @Test
    void withWorkerProcessesThePromiseHoldsAndEverythingConverges() {
        Map<String, Integer> coverage = runSchedules(WorkerKind.PROCESSES, 2000);

        if (ONLY_SEED == null) {
            assertReachesEveryOutcomeAndPolicy(coverage);
            assertThat(coverage).containsKeys("sharing IN_ORDER with spells", "sharing EQUAL with spells");
        }
    }

    @Test
    void withBackendsThePromiseHoldsAndEverythingConverges() {
        Map<String, Integer> coverage = runSchedules(WorkerKind.BACKENDS, 600);

        if (ONLY_SEED == null) {
            assertReachesEveryOutcomeAndPolicy(coverage);
            assertThat(coverage)
                    .as("the schedules reach every mechanism for backends")
                    .containsKeys("CONNECT probe", "REQUEST probe", "marked up again", "resized", "retired")
                    .containsKeys("marked down as unreachable", "marked down as unhealthy", "marked down as silent")
                    .containsKeys("resent", "preempted and sent again")
                    .containsKeys("withheld from a settled job", "body cut short", "free slot beside a stream")
                    .containsKeys("ALL_REFUSE", "DROPPING", "SHORTAGE", "retry denied", "replicas chosen anew");
            for (CancelReach reach : CancelReach.values()) {
                assertThat(coverage)
                        .containsKeys("PERIODIC with cancel reach " + reach, "ON_DEMAND with cancel reach " + reach);
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void withKeysWeightsBackupsAndManyServersThePromiseHolds(WorkerKind kind) {
        if (ONLY_SEED == null) {
            long first = FaultPlan.FIRST_SEED_WITH_KEYS;
            Map<String, Integer> coverage = runSeeds(kind, first, first + Long.getLong("schedules", 400));
            assertReachesEveryOutcomeAndPolicy(coverage);
            assertThat(coverage)
                    .containsKeys("key on its first worker", "key on a later worker", "first copy on a backup");
            assertThat(coverage.containsKey("copies shared an address")).isEqualTo(kind == WorkerKind.BACKENDS);
        }
    }

    /** Each of these meets a case that is too rare for the usual number of schedules. */
    @ParameterizedTest
    @ValueSource(longs = {1225, 2133, 2498, 3116, 5365, 1_000_812, 1_004_049, 1_005_451})
    void withBackendsThePromiseHoldsInRareSchedules(long seed) {
        assertThat(runSeeds(WorkerKind.BACKENDS, seed, seed)).containsKey("COMPLETED");
    }

    @ParameterizedTest
    @EnumSource
    void aSeedReplaysItsSchedule(WorkerKind kind) {
        assertThat(runSeeds(kind, 1, 30)).isEqualTo(runSeeds(kind, 1, 30));
    }

    private static void assertReachesEveryOutcomeAndPolicy(Map<String, Integer> coverage) {
        assertThat(coverage)
                .as("the schedules reach every outcome and every policy")
                .containsKeys("COMPLETED", "FAILED", "REJECTED", "TIMED_OUT", "ABORTED", "taken out")
                .containsKeys("retried for ERROR", "retried for LOST", "retried for SILENCE", "client closed")
                .containsKeys("PEAK_EWMA", "chance 0.5", "UpfrontOnReplicas");
        for (String policy : POLICIES) {
            assertThat(coverage).containsKeys(policy, policy + " with replicas");
        }
    }

    /** Runs the schedules that the system properties ask for, or else the usual number of them. */
    private static Map<String, Integer> runSchedules(WorkerKind kind, int usualCount) {
        return ONLY_SEED == null
                ? runSeeds(kind, 1, Long.getLong("schedules", usualCount))
                : runSeeds(kind, ONLY_SEED, ONLY_SEED);
    }

    /** Runs a schedule for each seed, and returns how often each kind of event happened in them. */
    private static Map<String, Integer> runSeeds(WorkerKind kind, long firstSeed, long lastSeed) {
        Map<String, Integer> coverage = new TreeMap<>();
        for (long seed = firstSeed; seed <= lastSeed; seed++) {
            try {
                if (kind == WorkerKind.PROCESSES) {
                    new ProcessFaultSimulation(seed, coverage).run();
                } else {
                    new BackendFaultSimulation(seed, coverage).run();
                }
            } catch (AssertionError | RuntimeException e) {
                throw new AssertionError("replay with -Dseed=" + seed + ": " + e.getMessage(), e);
            }
        }
        return coverage;
    }
}
