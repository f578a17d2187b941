package dev.hedgerow.core.stats;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.stats.KaplanMeier.RiskSet;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class SampleWindowTest {
    @Test
    void estimatesComeOftenAtFirstAndThenAtAFixedInterval() {
        SampleWindow window = new SampleWindow(40, new SampleWindow.Schedule(4, 2, 4, 0), RiskSet.OBSERVED);
        List<Integer> estimatedAt = new ArrayList<>();

        for (int seen = 1; seen <= 60; seen++) {
            if (window.add(seen, true, 0) != null) {
                estimatedAt.add(seen);
            }
        }

        assertThat(estimatedAt).containsExactly(4, 6, 9, 13, 19, 28, 38, 48, 58);
    }

    @Test
    void aFullWindowIsEstimatedNoMoreOftenThanTheTimeAllows() {
        SampleWindow window = new SampleWindow(40, new SampleWindow.Schedule(4, 2, 4, 3), RiskSet.OBSERVED);
        List<Integer> estimatedAt = new ArrayList<>();

        for (int seen = 1; seen <= 100; seen++) {
            if (window.add(1, true, seen) != null) {
                estimatedAt.add(seen);
            }
        }

        assertThat(estimatedAt).containsExactly(4, 6, 9, 13, 19, 28, 38, 68, 98);
    }

    @Test
    void anEstimateCoversOnlyTheLatestSamples() {
        SampleWindow window = new SampleWindow(2, new SampleWindow.Schedule(3, 1, 1, 0), RiskSet.OBSERVED);
        window.add(1, true, 0);
        window.add(30, false, 0);

        KaplanMeier estimate = requireNonNull(window.add(20, true, 0));

        assertThat(estimate.survivalAt(19)).isEqualTo(1);
        assertThat(estimate.survivalAt(30)).isEqualTo(0.5);
    }
}
