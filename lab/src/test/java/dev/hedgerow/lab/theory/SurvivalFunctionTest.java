package dev.hedgerow.lab.theory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.Distribution.Constant;
import dev.hedgerow.core.draw.Distribution.Erlang;
import dev.hedgerow.core.draw.Distribution.Exponential;
import dev.hedgerow.core.draw.Distribution.LogNormal;
import dev.hedgerow.core.draw.Distribution.Mix;
import dev.hedgerow.core.draw.Distribution.Pareto;
import dev.hedgerow.core.draw.Distribution.Samples;
import dev.hedgerow.core.draw.Distribution.Shifted;
import dev.hedgerow.core.draw.Distribution.Uniform;
import dev.hedgerow.core.draw.Distribution.Weibull;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.special.Gamma;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Checks the numerical integrals against closed forms. */
class SurvivalFunctionTest {
    private static final double MS = 1e6;

    static Stream<Arguments> moments() {
        return Stream.of(
                arguments(new Exponential(10 * MS), 200 * MS * MS),
                arguments(new Uniform(2 * MS, 14 * MS), 76 * MS * MS),
                arguments(new Erlang(1000, 10 * MS), 100.1 * MS * MS),
                arguments(new Pareto(5 * MS, 2.05), 25 * MS * MS * 2.05 / 0.05),
                arguments(new LogNormal(6 * MS, 2.5), 36 * MS * MS * Math.exp(12.5)),
                arguments(new LogNormal(6 * MS, 0.001), 36 * MS * MS * Math.exp(2e-6)),
                arguments(new Weibull(10 * MS, 0.2), 100 * MS * MS * Gamma.gamma(11)),
                arguments(new Shifted(1000 * MS, new Pareto(MS, 3)), (1e6 + 3000 + 3) * MS * MS),
                arguments(new Samples(0, 1, 1, 6), 9.5),
                arguments(new Exponential(1), 2),
                arguments(mix(0.999, new Constant(MS), new Exponential(1000 * MS)), (0.999 + 2000) * MS * MS));
    }

    @ParameterizedTest
    @MethodSource
    void moments(Distribution distribution, double meanSquare) {
        SurvivalFunction time = SurvivalFunction.of(distribution);
        assertThat(time.mean()).isCloseTo(distribution.mean(), withinPercentage(1e-3));
        assertThat(time.meanSquare()).isCloseTo(meanSquare, withinPercentage(1e-3));
        assertThat(time.simplified(40, true).mean()).isCloseTo(distribution.mean(), withinPercentage(1e-3));
    }

    @Test
    void orderStatisticsOfExponentialsAreSumsOfTheirSpacings() {
        SurvivalFunction time = SurvivalFunction.of(new Exponential(MS));
        assertThat(time.kthOf(3, 5).mean()).isCloseTo(MS * (1 / 5.0 + 1 / 4.0 + 1 / 3.0), withinPercentage(1e-4));
        assertThat(time.kthOf(1, 10_000).mean()).isCloseTo(MS / 10_000, withinPercentage(1e-4));
    }

    @Test
    void aMomentIsInfiniteExactlyWhereThePowerLawSays() {
        SurvivalFunction time = SurvivalFunction.of(mix(0.99, new Constant(MS), new Pareto(MS, 1)));
        assertThat(time.mean()).isInfinite();
        assertThat(time.kthOf(1, 2).mean()).isCloseTo(MS * (1 + 1e-4), withinPercentage(1e-4));
        assertThat(time.kthOf(1, 2).meanSquare()).isInfinite();
        assertThat(time.kthOf(2, 4).meanSquare()).isFinite();
    }

    @ParameterizedTest
    @CsvSource({"0.1, 2", "0.7, 10", "0.98, 4"})
    void theSlowestOfExponentialQueuesIsAHarmonicSum(double load, int k) {
        double harmonic = IntStream.rangeClosed(1, k).mapToDouble(i -> 1.0 / i).sum();
        assertThat(MaxQueueLatency.meanNanos(SurvivalFunction.of(new Exponential(MS)), load / MS, k))
                .isCloseTo(harmonic * MS / (1 - load), withinPercentage(0.1));
    }

    static Stream<Arguments> tails() {
        return Stream.of(
                arguments(new Weibull(MS, 1), TailShape.EXPONENTIAL),
                arguments(new Shifted(MS, new Exponential(MS)), TailShape.LOG_CONCAVE),
                arguments(new Samples(MS, MS), TailShape.LOG_CONCAVE),
                arguments(mix(0.5, new Uniform(0, 2 * MS), new Uniform(MS, 2 * MS)), TailShape.LOG_CONCAVE),
                arguments(mix(0.5, new Erlang(2, 2 * MS), new Erlang(3, 3 * MS)), TailShape.LOG_CONCAVE),
                arguments(mix(0.5, new Exponential(MS), new Weibull(MS, 0.5)), TailShape.LOG_CONVEX),
                arguments(mix(0.5, new Constant(0), new Exponential(MS)), TailShape.LOG_CONVEX),
                arguments(new Shifted(MS, new Weibull(MS, 0.5)), TailShape.NEITHER),
                arguments(new Pareto(MS, 3), TailShape.NEITHER),
                arguments(new LogNormal(MS, 0.1), TailShape.NEITHER),
                arguments(new Samples(MS, 2 * MS), TailShape.NEITHER),
                arguments(mix(0.5, new Constant(MS), new Exponential(MS)), TailShape.NEITHER),
                arguments(
                        mix(0.5, new Exponential(MS / 2), new Shifted(MS, new Exponential(MS / 1.5))),
                        TailShape.NEITHER));
    }

    @ParameterizedTest
    @MethodSource
    void tails(Distribution service, TailShape tail) {
        assertThat(TailShape.of(service)).isEqualTo(tail);
    }

    static Distribution mix(double share, Distribution first, Distribution second) {
        return new Mix(List.of(new Mix.Part(share, first), new Mix.Part(1 - share, second)));
    }
}
