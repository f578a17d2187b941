package dev.hedgerow.dispatcher.benefit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.dispatcher.benefit.PercentileComparison.Verdict;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CensoredHistogramTest {
    private final Random random = new Random(1);

    @Test
    void everyLatencyFrom32MicrosecondsToAnHourIsKeptToTwoPercent() {
        for (long nanos = 32_000; nanos < 3600 * Nanos.PER_SECOND; nanos += nanos / 97) {
            CensoredHistogram histogram = new CensoredHistogram();
            histogram.add(nanos, false);
            assertThat(CensoredHistogram.nanosOf(histogram.lowestBucketOf(1))).isCloseTo(nanos, withinPercentage(2));
        }
    }

    @Test
    void aLongerLatencyBecomesALowerBound() {
        CensoredHistogram histogram = new CensoredHistogram();
        histogram.add(Long.MAX_VALUE, false);

        assertThat(histogram.highestBucketOf(1)).isEqualTo(CensoredHistogram.UNBOUNDED);
    }

    @Test
    void chanceSeldomPassesForADifferenceButARealOneIsFound() {
        assertThat(IntStream.range(0, 200).mapToObj(trial -> verdict(10, 10)))
                .filteredOn(verdict -> verdict != Verdict.NO_CLEAR_DIFFERENCE)
                .hasSizeLessThan(10);
        assertThat(verdict(10, 30)).isEqualTo(Verdict.FASTER);
        assertThat(verdict(30, 10)).isEqualTo(Verdict.SLOWER);
    }

    private Verdict verdict(double meanMsWith, double meanMsWithout) {
        return PercentileComparison.of(99, exponential(meanMsWith, 5000), exponential(meanMsWithout, 600), true)
                .verdict();
    }

    private CensoredHistogram exponential(double meanMs, int count) {
        CensoredHistogram histogram = new CensoredHistogram();
        for (int job = 0; job < count; job++) {
            histogram.add(Math.round(random.nextExponential() * meanMs * Nanos.PER_MILLI), false);
        }
        return histogram;
    }
}
