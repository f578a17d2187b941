package dev.hedgerow.core.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class TrafficTest {
    private static Load load(double rate, Arrivals arrivals, Extent warmup, Extent measured) {
        return new Load(1, 0, rate, arrivals, new Distribution.Constant(1), warmup, measured, Nanos.NEVER);
    }

    /** The due times of the measured jobs. Nothing is settled until all are offered. */
    private static List<Long> measuredDueNanos(Load load) {
        Traffic traffic = load.start(0);
        List<Traffic.Offer> offers = new ArrayList<>();
        while (traffic.nextDueNanos() != Nanos.NEVER) {
            offers.add(traffic.take());
        }
        assertThat(traffic.isFinished()).isFalse();
        List<Long> measured = offers.stream()
                .filter(offer -> traffic.settle(offer, 0))
                .map(Traffic.Offer::dueNanos)
                .toList();
        assertThat(traffic.isFinished()).isTrue();
        return measured;
    }

    @Test
    void warmUpAndMeasurementEndByCountOrByTime() {
        List<Long> expected = List.of(3_000_000L, 4_000_000L, 5_000_000L);
        for (Extent warmup : List.of(new Extent.Jobs(2), new Extent.Time(2_000_000))) {
            for (Extent measured : List.of(new Extent.Jobs(3), new Extent.Time(3_000_000))) {
                assertThat(measuredDueNanos(load(1000, Arrivals.CONSTANT, warmup, measured)))
                        .isEqualTo(expected);
            }
        }
    }

    @Test
    void everyKindOfArrivalsKeepsTheRate() {
        for (Arrivals arrivals : List.of(
                Arrivals.POISSON,
                Arrivals.CONSTANT,
                new Arrivals.Slotted(1_000_000),
                new Arrivals.Gaps(new Distribution.Erlang(2, 7)))) {
            assertThat(measuredDueNanos(
                                    load(300, arrivals, new Extent.Jobs(0), new Extent.Time(300 * Nanos.PER_SECOND)))
                            .size())
                    .isCloseTo(90_000, within(1200));
        }
    }

    @Test
    void slottedJobsComeOnTicksOneAtATime() {
        assertThat(measuredDueNanos(
                        load(900, new Arrivals.Slotted(1_000_000), new Extent.Jobs(0), new Extent.Jobs(1000))))
                .doesNotHaveDuplicates()
                .allMatch(due -> due % 1_000_000 == 0);
    }

    @Test
    void roundingToNanosecondsDoesNotShiftTheRate() {
        assertThat(measuredDueNanos(load(4e8, Arrivals.CONSTANT, new Extent.Jobs(0), new Extent.Jobs(1000))))
                .endsWith(2500L);
    }

    @Test
    void aBacklogReplacesEachJobThatLeavesAndCountsTheAnswersAfterTheWarmUp() {
        Traffic traffic = new Load(1, Load.SATURATED, 1, 2).start(2);
        Traffic.Offer any = traffic.take();
        traffic.take();
        assertThat(traffic.nextDueNanos()).isEqualTo(Nanos.NEVER);

        traffic.leave(7);

        assertThat(traffic.nextDueNanos()).isEqualTo(7);
        assertThat(Stream.of(10, 20, 30, 40).map(now -> traffic.settle(any, now)))
                .containsExactly(false, true, true, false);
        assertThat(traffic.measuredNanos()).isEqualTo(20);
        assertThat(traffic.isFinished()).isTrue();
    }
}
