package dev.hedgerow.core.policy.auto;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CopySamplerTest {
    private CopySampler sampler = new CopySampler(10_000);
    private long nextId;
    private long nowNanos;

    @Test
    void everyCopyIsPickedUpToTheRate() {
        assertThat(launch(20_000, 10_000)).hasSize(20_000);
    }

    @Test
    void everyCopyIsPickedWithoutAGap() {
        sampler = new CopySampler(0);

        assertThat(launch(50_000, 500)).hasSize(50_000);
    }

    @Test
    void burstsAreNotThinnedOutWhileTheMeanRateIsLow() {
        for (int burst = 0; burst < 20; burst++) {
            assertThat(launch(900, 1)).hasSize(900);
            nowNanos += 10_000_000;
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 5, 10, 64})
    void workersThatTakeTurnsHaveEqualSharesOfTheSample(int workers) {
        launch(20_000, 1000);
        List<Long> picked = launch(200_000, 1000);

        assertThat(LongStream.range(0, workers)
                        .mapToDouble(worker -> picked.stream()
                                        .filter(id -> id % workers == worker)
                                        .count()
                                / (20_000.0 / workers))
                        .boxed())
                .allSatisfy(ratio -> assertThat(ratio).isBetween(0.95, 1.05));
    }

    @Test
    void everyCopyIsPickedAgainOnceTheRateHasFallen() {
        assertThat(launch(50_000, 500)).hasSizeLessThan(25_000);
        launch(20, 1_000_000);

        assertThat(launch(100, 1_000_000)).hasSize(100);
    }

    /** Launches so many copies, this far apart, and returns the ids of those that were picked. */
    private List<Long> launch(int copies, long gapNanos) {
        List<Long> picked = new ArrayList<>();
        for (int index = 0; index < copies; index++) {
            nowNanos += gapNanos;
            if (sampler.picks(++nextId, nowNanos)) {
                picked.add(nextId);
            }
        }
        return picked;
    }
}
