package dev.hedgerow.core.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.hedgerow.core.draw.Distribution;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class HazardTableTest {
    static Stream<Distribution> services() {
        SplittableRandom random = new SplittableRandom(1);
        Distribution samples = new Distribution.Samples(
                random.doubles(5000).map(u -> Math.rint(2e6 / Math.sqrt(u))).toArray());
        return Stream.of(
                new Distribution.Exponential(10e6),
                new Distribution.Shifted(5e6, new Distribution.Exponential(10e6)),
                new Distribution.Uniform(2e6, 14e6),
                new Distribution.Erlang(3, 10e6),
                new Distribution.Pareto(5e6, 2.2),
                new Distribution.LogNormal(6e6, 1.1),
                new Distribution.Weibull(10e6, 0.7),
                new Distribution.Samples(0, 10e6, 10e6, 200e6),
                samples,
                new Distribution.Mix(List.of(
                        new Distribution.Mix.Part(0.9, samples),
                        new Distribution.Mix.Part(0.1, new Distribution.Exponential(80e6)))));
    }

    @ParameterizedTest
    @MethodSource("services")
    void agreesWithDirectIntegration(Distribution service) {
        HazardTable table = HazardTable.of(service);
        assertThat(table.meanNanos()).isCloseTo(service.mean(), withinPercentage(1));

        for (double age : new double[] {1e6, 6e6, 12e6}) {
            double expected = 0;
            for (double t = 5e3; t < 1e9; t += 1e4) {
                expected += service.survival(age + t) / service.survival(age) * service.survival(t) * 1e4;
            }
            HazardTable.Race race = new HazardTable.Race(2);
            race.add(table, age);
            race.add(table, 0);

            assertThat(race.meanRemaining()).as("age %s", age).isCloseTo(expected, withinPercentage(1));
        }
    }

    @Test
    void aCopyOlderThanAnyServiceTimeHasNothingLeft() {
        HazardTable.Race race = new HazardTable.Race(1);
        race.add(HazardTable.of(new Distribution.Constant(20e6)), 21e6);

        assertThat(race.meanRemaining()).isZero();
    }
}
