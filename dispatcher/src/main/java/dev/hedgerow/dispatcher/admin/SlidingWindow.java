package dev.hedgerow.dispatcher.admin;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import dev.hedgerow.dispatcher.metrics.LiveStats.Snapshot;
import dev.hedgerow.dispatcher.metrics.WorkerSnapshot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** Turns a dispatcher's latest snapshots into rates, shares and percentiles. */
final class SlidingWindow {
    /** How many intervals between snapshots a percentile or a share covers. One second has too few jobs to show a tail. */
    static final int INTERVALS = 10;

    /** How many intervals a worker's load covers. They are fewer, so that it follows the worker more closely. */
    private static final int LOAD_INTERVALS = 3;

    private static final List<Map.Entry<String, Double>> PERCENTILES =
            List.of(Map.entry("p50", 50.0), Map.entry("p90", 90.0), Map.entry("p99", 99.0), Map.entry("p999", 99.9));

    /**
     * The rates of the last interval, and the percentiles and shares of the whole window. A percentile or a share of no
     * jobs is absent, and never zero.
     */
    record WindowStats(
            Map<String, Double> latencyMs,
            Map<String, Double> jobsPerS,
            Map<String, Double> requestsPerS,
            @Nullable Double copiesPerJob,
            @Nullable Double wonByExtraShare,
            @Nullable Double loserCostShare) {}

    /**
     * One worker on the page.
     *
     * @param load the share of this dispatcher's slots there that its copies held
     * @param busy the mean number of those copies, which the page compares with the {@code capacity}
     * @param uncheckedS the seconds for which nothing has shown that the worker is alive
     */
    record WorkerStats(
            int number,
            String address,
            String state,
            String reason,
            boolean takesCopies,
            int slots,
            int capacity,
            String capacityBasis,
            int running,
            int queued,
            double load,
            double busy,
            long uncheckedS) {}

    private final List<Snapshot> snapshots = new ArrayList<>();
    private final RequestWindow requests = new RequestWindow();
    /** When a snapshot last showed that a job had ended, or that none was open. */
    private long progressNanos;

    /** Starts a window at this snapshot, and leaves out what was counted before it. */
    SlidingWindow(Snapshot first) {
        add(first);
    }

    /** Returns the word for a constant in {@code /live.json}. */
    static String label(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT);
    }

    /** Ends an interval with this snapshot, and forgets the oldest interval if the window is full. */
    void add(Snapshot snapshot) {
        if (snapshots.isEmpty()
                || latest().pressure().openJobs() == 0
                || !snapshot.jobs().equals(latest().jobs())) {
            progressNanos = snapshot.atNanos();
        }
        snapshots.add(snapshot);
        requests.add(snapshot.atNanos(), snapshot.requests());
        if (snapshots.size() > INTERVALS + 1) {
            snapshots.remove(0);
        }
    }

    Snapshot latest() {
        return before(0);
    }

    /** Computes the window's statistics. They need an interval, so call {@link #add} first. */
    WindowStats stats() {
        LiveStats.ReplicationTotals from = before(INTERVALS).replication();
        LiveStats.ReplicationTotals to = latest().replication();
        return new WindowStats(
                latencyMs(),
                jobsPerS(),
                requests.perSecond(),
                ratio(to.copies() - from.copies(), to.launchedJobs() - from.launchedJobs()),
                ratio(to.wonByExtra() - from.wonByExtra(), jobs(Status.COMPLETED, INTERVALS)),
                ratio(to.loserCostNanos() - from.loserCostNanos(), to.costNanos() - from.costNanos()));
    }

    /** Returns for how long jobs have been open without any ending. */
    long stuckSeconds() {
        return (latest().atNanos() - progressNanos) / Nanos.PER_SECOND;
    }

    RequestWindow.RequestStats requests() {
        return requests.stats();
    }

    List<WorkerStats> workers() {
        Snapshot earlier = before(LOAD_INTERVALS);
        Map<Integer, Long> busyBefore = new HashMap<>();
        earlier.workers().forEach(worker -> busyBefore.put(worker.number(), worker.busyNanos()));
        long spanNanos = Math.max(1, latest().atNanos() - earlier.atNanos());
        List<WorkerStats> workers = new ArrayList<>();
        for (WorkerSnapshot worker : latest().workers()) {
            long busyNanos = worker.busyNanos() - busyBefore.getOrDefault(worker.number(), worker.busyNanos());
            // The time of a running copy is an estimate, which its release or the loss of its worker corrects.
            double load = Math.max(0, Math.min(1, (double) busyNanos / spanNanos / worker.slots()));
            workers.add(new WorkerStats(
                    worker.number(),
                    worker.address(),
                    label(worker.condition().state()),
                    worker.condition().reason(),
                    worker.takesCopies(),
                    worker.slots(),
                    worker.capacity().copies(),
                    label(worker.capacity().basis()),
                    worker.running(),
                    worker.queued(),
                    load,
                    load * worker.slots(),
                    worker.uncheckedNanos() / Nanos.PER_SECOND));
        }
        return workers;
    }

    private Map<String, Double> latencyMs() {
        Histogram all = LiveStats.newHistogram();
        snapshots.stream().skip(1).forEach(snapshot -> all.add(snapshot.latencyNanos()));
        Map<String, Double> percentiles = new LinkedHashMap<>();
        if (all.getTotalCount() > 0) {
            // This takes the bottom of the bucket, since its top may lie above every value in it.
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

    /** Returns the snapshot so many intervals before the latest, or the oldest if there are fewer. */
    private Snapshot before(int intervals) {
        return snapshots.get(Math.max(0, snapshots.size() - 1 - intervals));
    }

    private static @Nullable Double ratio(long part, long whole) {
        return whole == 0 ? null : (double) part / whole;
    }
}
