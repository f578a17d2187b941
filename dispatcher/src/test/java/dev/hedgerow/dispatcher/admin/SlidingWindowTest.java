package dev.hedgerow.dispatcher.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.WorkerCapacity;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import dev.hedgerow.dispatcher.metrics.LiveStats.ReplicationTotals;
import dev.hedgerow.dispatcher.metrics.LiveStats.Snapshot;
import dev.hedgerow.dispatcher.metrics.WorkerSnapshot;
import dev.hedgerow.dispatcher.pool.RequestCounts;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.HdrHistogram.Histogram;
import org.junit.jupiter.api.Test;

class SlidingWindowTest {
    private static final long MS = Nanos.PER_MILLI;
    private static final ReplicationTotals NONE = new ReplicationTotals(0, 0, 0, 0, 0);
    private static final RequestWindow.RequestStats NO_REQUESTS = new RequestWindow.RequestStats(Map.of(), Map.of(), 0);
    private static final LiveStats.Pressure NO_PRESSURE = new LiveStats.Pressure(0, false, "");

    @Test
    void ratesAreOfTheLastIntervalAndSharesOfTheWholeWindow() {
        SlidingWindow window = new SlidingWindow(snapshot(0, 1000, new ReplicationTotals(1000, 1000, 0, 500, 0), 0));
        window.add(snapshot(1000, 1100, new ReplicationTotals(1100, 1150, 30, 600, 20), 0));
        window.add(snapshot(3000, 1200, new ReplicationTotals(1200, 1250, 30, 700, 20), 0));

        assertThat(window.stats())
                .isEqualTo(new SlidingWindow.WindowStats(
                        Map.of(), Map.of("completed", 50.0), Map.of("answered", 0.0), 1.25, 0.15, 0.1));
    }

    @Test
    void noJobsGiveNoFiguresRatherThanZeros() {
        SlidingWindow window = new SlidingWindow(snapshot(0, 0, NONE, 0, 7));
        window.add(snapshot(1000, 0, NONE, 0));

        assertThat(window.stats())
                .isEqualTo(new SlidingWindow.WindowStats(
                        Map.of(), Map.of("completed", 0.0), Map.of("answered", 0.0), null, null, null));
    }

    @Test
    void percentilesPoolTheWindowNeverExceedTheMaximumAndForgetWhatIsOlder() {
        SlidingWindow window = new SlidingWindow(snapshot(0, 0, NONE, 0));
        window.add(snapshot(1000, 0, NONE, 0, 7_200_000));
        for (int second = 2; second <= SlidingWindow.INTERVALS; second++) {
            window.add(snapshot(1000L * second, 0, NONE, 0, 10, 10));
        }
        assertThat(window.stats().latencyMs().get("p90")).isCloseTo(10, withinPercentage(1));
        assertThat(window.stats().latencyMs().get("p99")).isBetween(0.99 * 7_200_000, 7_200_000.0);

        window.add(snapshot(11_000, 0, NONE, 0));
        assertThat(window.stats().latencyMs().get("p999")).isBetween(9.9, 10.0);
    }

    @Test
    void aWorkersLoadIsItsBusyTimeOverItsSlotsAndNeverNegative() {
        SlidingWindow window = new SlidingWindow(snapshot(0, 0, NONE, 5000));
        window.add(snapshot(2000, 0, NONE, 8000));
        assertThat(window.workers())
                .containsExactly(new SlidingWindow.WorkerStats(
                        1, "127.0.0.1:7001", "taken_out", "errors", false, 2, 2, "slots", 1, 3, 0.75, 1.5, 0));

        window.add(snapshot(3000, 0, NONE, 4000));
        assertThat(window.workers().get(0).load()).isZero();
    }

    @Test
    void theFeedIsBoundedAndGivesAPageWhatItLacks() {
        LiveFeed feed = fullFeed(1);
        LiveFeed.Update all = feed.after("the feed of an earlier process", 5000, 9999, 1000);
        assertThat(all.samples()).hasSize(LiveFeed.MAX_SAMPLES);
        assertThat(feed.after(all.feed(), 908, 9999, 1000).samples())
                .extracting(LiveFeed.Sample::number)
                .containsExactly(909L, 910L);
        assertThat(feed.after("", 0, 900, 2).samples())
                .extracting(LiveFeed.Sample::number)
                .containsExactly(898L, 899L);
    }

    @Test
    void manyPoolsGetAShorterHistory() {
        assertThat(fullFeed(100).after("", 0, 9999, 1000).samples()).hasSize(LiveFeed.MAX_FIGURES / 100);
    }

    private static LiveFeed fullFeed(int poolCount) {
        List<PoolSampler.PoolState> pools = new ArrayList<>();
        Map<String, SlidingWindow.WindowStats> figures = new HashMap<>();
        for (int pool = 0; pool < poolCount; pool++) {
            pools.add(new PoolSampler.PoolState(
                    "pool" + pool, Map.of(), 0, null, 1, List.of(), List.of(), NO_REQUESTS, NO_PRESSURE, 0, 1, false));
            figures.put("pool" + pool, new SlidingWindow.WindowStats(Map.of(), Map.of(), Map.of(), null, null, null));
        }
        LiveFeed feed = new LiveFeed();
        for (int second = 1; second <= LiveFeed.MAX_SAMPLES + 10; second++) {
            feed.add(
                    new LiveFeed.Labels("", ""),
                    0,
                    new PoolSampler.Reading(true, pools, figures, NO_REQUESTS, 0, false, true));
        }
        return feed;
    }

    private static Snapshot snapshot(
            long atMs, long completed, ReplicationTotals replication, long busyMs, long... latenciesMs) {
        Histogram latencies = LiveStats.newHistogram();
        Arrays.stream(latenciesMs).forEach(ms -> latencies.recordValue(ms * MS));
        var worker = new WorkerSnapshot(
                1,
                "127.0.0.1:7001",
                new WorkerSnapshot.Condition(WorkerSnapshot.WorkerState.TAKEN_OUT, "errors"),
                false,
                2,
                WorkerCapacity.ofSlots(2),
                1,
                3,
                busyMs * MS,
                0);
        return new Snapshot(
                        atMs * MS,
                        latencies,
                        Map.of(Status.COMPLETED, completed),
                        new RequestCounts(),
                        replication,
                        0,
                        NO_PRESSURE,
                        1,
                        1,
                        List.of(worker),
                        List.of())
                .packed();
    }
}
