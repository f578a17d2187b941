package dev.hedgerow.dispatcher.admin;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import dev.hedgerow.dispatcher.metrics.LiveStats.Reading;
import dev.hedgerow.dispatcher.metrics.LiveStats.WorkerReading;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** Turns a dispatcher's latest readings into rates, shares and percentiles. */
final class SlidingWindow {
    /** The intervals behind a percentile or a share. One second has too few jobs to show a tail. */
    static final int INTERVALS = 10;

    /** A worker's load should follow what happens to it more closely. */
    private static final int LOAD_INTERVALS = 3;

    private static final List<Map.Entry<String, Double>> PERCENTILES =
            List.of(Map.entry("p50", 50.0), Map.entry("p90", 90.0), Map.entry("p99", 99.0), Map.entry("p999", 99.9));

    /** A figure of no jobs is absent, never zero. Rates are of the last interval, and the rest of the whole window. */
    record Figures(
            Map<String, Double> latencyMs,
            Map<String, Double> jobsPerS,
            @Nullable Double copiesPerJob,
            @Nullable Double wonByExtraShare,
            @Nullable Double loserCostShare) {}

    /** {@code load} is the share of this dispatcher's slots there that its copies held. */
    record WorkerFigures(int number, String address, String state, int slots, int running, int queued, double load) {}

    private final List<Reading> readings = new ArrayList<>();

    /** What was counted before the first reading is left out. */
    SlidingWindow(Reading first) {
        readings.add(first);
    }

    static String label(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT);
    }

    void add(Reading reading) {
        readings.add(reading);
        if (readings.size() > INTERVALS + 1) {
            readings.remove(0);
        }
    }

    Reading latest() {
        return before(0);
    }

    /** Only after an {@link #add}. */
    Figures figures() {
        LiveStats.Replication from = before(INTERVALS).replication();
        LiveStats.Replication to = latest().replication();
        return new Figures(
                latencyMs(),
                jobsPerS(),
                ratio(to.copies() - from.copies(), to.launchedJobs() - from.launchedJobs()),
                ratio(to.wonByExtra() - from.wonByExtra(), jobs(Status.COMPLETED, INTERVALS)),
                ratio(to.loserCostNanos() - from.loserCostNanos(), to.costNanos() - from.costNanos()));
    }

    List<WorkerFigures> workers() {
        Reading earlier = before(LOAD_INTERVALS);
        Map<Integer, Long> busyBefore = new HashMap<>();
        earlier.workers().forEach(worker -> busyBefore.put(worker.number(), worker.busyNanos()));
        long spanNanos = Math.max(1, latest().atNanos() - earlier.atNanos());
        List<WorkerFigures> workers = new ArrayList<>();
        for (WorkerReading worker : latest().workers()) {
            long busyNanos = worker.busyNanos() - busyBefore.getOrDefault(worker.number(), worker.busyNanos());
            // The time of a running copy is an estimate, which its release or the loss of its worker corrects.
            double load = Math.max(0, Math.min(1, (double) busyNanos / spanNanos / worker.slots()));
            workers.add(new WorkerFigures(
                    worker.number(),
                    worker.address().toString(),
                    label(worker.state()),
                    worker.slots(),
                    worker.running(),
                    worker.queued(),
                    load));
        }
        return workers;
    }

    private Map<String, Double> latencyMs() {
        Histogram all = LiveStats.newHistogram();
        readings.stream().skip(1).forEach(reading -> all.add(reading.latencyNanos()));
        Map<String, Double> percentiles = new LinkedHashMap<>();
        if (all.getTotalCount() > 0) {
            // The bottom of the bucket, since its top may lie above every value in it.
            PERCENTILES.forEach(rank -> percentiles.put(
                    rank.getKey(),
                    (double) all.lowestEquivalentValue(all.getValueAtPercentile(rank.getValue())) / Nanos.PER_MILLI));
        }
        return percentiles;
    }

    private Map<String, Double> jobsPerS() {
        double seconds = (double) (latest().atNanos() - before(1).atNanos()) / Nanos.PER_SECOND;
        Map<String, Double> rates = new LinkedHashMap<>();
        latest().jobs().keySet().forEach(outcome -> rates.put(label(outcome), jobs(outcome, 1) / seconds));
        return rates;
    }

    private long jobs(Status outcome, int intervals) {
        return requireNonNull(latest().jobs().get(outcome))
                - requireNonNull(before(intervals).jobs().get(outcome));
    }

    /** Or the oldest, if there are fewer. */
    private Reading before(int intervals) {
        return readings.get(Math.max(0, readings.size() - 1 - intervals));
    }

    private static @Nullable Double ratio(long part, long whole) {
        return whole == 0 ? null : (double) part / whole;
    }
}
