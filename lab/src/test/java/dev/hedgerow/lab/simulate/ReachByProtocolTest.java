package dev.hedgerow.lab.simulate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A simulated backend's cancels reach as far as those of the live one with the same URL. */
class ReachByProtocolTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void inAMixedPoolOnlyTheLoserOnHttp2IsStopped(int dispatchers) {
        Map<Integer, Long> longestMillis = new TreeMap<>();
        SchedulerListener listener = new SchedulerListener() {
            @Override
            public void copyReleased(Copy copy, ReleaseReport release) {
                longestMillis.merge(copy.worker().number(), release.heldNanos() / Nanos.PER_MILLI, Math::max);
            }
        };

        SimulatedScenario.of(listener, """
                workers:
                  - {urls: [http://quick], service: const(1ms)}
                  - {urls: [h2c://slow-a, http://slow-b], service: const(9ms)}
                policy: {type: fork, copies: 3, budget: 300%}
                load: {rate: 10, jobs: 200}
                """, "dispatchers=" + dispatchers);

        assertThat(longestMillis).isEqualTo(Map.of(1, 1L, 2, 1L, 3, 9L));
    }

    @Test
    void autoTreatsHttp2BackendsAsItDoesThoseWhoseCancelsAreSaidToReachRunningCopies() {
        double onHttp2 = meanMillis("h2c");

        assertThat(onHttp2)
                .isEqualTo(meanMillis("http", "cancel.reaches=running"))
                .isNotEqualTo(meanMillis("http"));
    }

    private static double meanMillis(String scheme, String... overrides) {
        return SimulatedScenario.of("""
                workers: [{urls: [X://a, X://b, X://c], slots: 2, service: 'lognormal(10ms, 1.5)'}]
                load: {rate: 80, jobs: 5000}
                """.replace("X", scheme), overrides).meanMillis();
    }
}
