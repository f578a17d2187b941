package dev.hedgerow.core.draw;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.queue.ServiceTime;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class DistributionTest {
    private static final int DRAWS = 100_000;

    static Stream<Arguments> distributions() {
        return Stream.of(
                Arguments.of(new Distribution.Constant(10), 10),
                Arguments.of(new Distribution.Exponential(10), 10),
                Arguments.of(new Distribution.Uniform(2, 14), 8),
                Arguments.of(new Distribution.Erlang(3, 10), 10),
                Arguments.of(new Distribution.Pareto(5, 3.5), 7),
                Arguments.of(new Distribution.LogNormal(6, 1), 9.8923),
                Arguments.of(new Distribution.Weibull(10, 0.5), 20),
                Arguments.of(new Distribution.Shifted(5, new Distribution.Exponential(10)), 15),
                Arguments.of(new Distribution.Samples(1, 9, 2, 2), 3.5),
                Arguments.of(
                        new Distribution.Mix(List.of(
                                new Distribution.Mix.Part(0.9, new Distribution.Constant(10)),
                                new Distribution.Mix.Part(0.1, new Distribution.Exponential(200)))),
                        29));
    }

    /** Within four standard errors. */
    @ParameterizedTest
    @MethodSource("distributions")
    void drawsFollowTheMeanAndTheSurvivalFunction(Distribution distribution, double mean) {
        double[] values = LongStream.range(0, DRAWS)
                .mapToDouble(job -> distribution.draw(new DrawKey(1, 0, job).draws(Purpose.SERVICE, 1)))
                .toArray();
        double variance = Arrays.stream(values)
                        .map(value -> (value - mean) * (value - mean))
                        .sum()
                / DRAWS;

        assertThat(distribution.mean()).isCloseTo(mean, withinPercentage(0.001));
        assertThat(Arrays.stream(values).sum() / DRAWS).isCloseTo(mean, within(4 * Math.sqrt(variance / DRAWS)));
        for (double x : new double[] {0, mean / 2, mean, 2 * mean}) {
            double share =
                    (double) Arrays.stream(values).filter(value -> value > x).count() / DRAWS;
            assertThat(share).isCloseTo(distribution.survival(x), within(4 * Math.sqrt(0.25 / DRAWS)));
        }
    }

    /** Stored results and workers in other languages depend on these. They were computed from the protocol's text. */
    @Test
    void theExampleInTheProtocolHolds() {
        DrawKey key = new DrawKey(1, 0, 1);

        assertThat(key.draws(Purpose.SERVICE, 1).uniform()).isEqualTo(0.6319899569017967);
        assertThat(ServiceTime.drawNanos(
                        new Distribution.Exponential(10e6), new JobRequest(key, 1, 0, true, Payload.EMPTY), 1))
                .isEqualTo(4_588_818);
    }

    @Test
    void everyPartOfTheKeyChangesTheDraw() {
        assertThat(Stream.of(
                                new DrawKey(1, 0, 1).draws(Purpose.SERVICE, 1),
                                new DrawKey(2, 0, 1).draws(Purpose.SERVICE, 1),
                                new DrawKey(1, 1, 1).draws(Purpose.SERVICE, 1),
                                new DrawKey(1, 0, 2).draws(Purpose.SERVICE, 1),
                                new DrawKey(1, 0, 1).draws(Purpose.PLACEMENT, 1),
                                new DrawKey(1, 0, 1).draws(Purpose.SERVICE, 2))
                        .map(Draws::uniform))
                .doesNotHaveDuplicates();
    }
}
