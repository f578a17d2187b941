package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.dispatcher.metrics.SnapshotMeters.SeriesId;
import dev.hedgerow.dispatcher.metrics.SnapshotMeters.SeriesValue;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleBinaryOperator;
import org.jspecify.annotations.Nullable;

/** Makes one set of a pool's series out of those that each event loop has collected. */
final class SeriesMerger {
    /** One loop's series for a pool, and how many of its jobs have had a copy there. */
    record Part(List<SeriesValue> values, long launchedJobs, boolean hasBackends) {}

    private SeriesMerger() {}

    /** Adds up the counters and the amounts, and shows the worst of each worker's states. All else is the busiest loop's. */
    static List<SeriesValue> merge(List<Part> parts) {
        List<Part> busiestFirst = new ArrayList<>(parts);
        busiestFirst.sort(Comparator.comparingLong(Part::launchedJobs).reversed());
        Map<SeriesId, SeriesValue> merged = new LinkedHashMap<>();
        busiestFirst.get(0).values.forEach(series -> merged.put(series.id(), series));
        for (Part part : busiestFirst.subList(1, parts.size())) {
            for (SeriesValue series : part.values) {
                DoubleBinaryOperator rule = ruleFor(series, part.hasBackends);
                if (rule != null) {
                    merged.merge(
                            series.id(),
                            series,
                            (one, other) -> new SeriesValue(
                                    one.id(),
                                    one.description(),
                                    one.isCounter(),
                                    rule.applyAsDouble(one.value(), other.value())));
                }
            }
        }
        return List.copyOf(merged.values());
    }

    /** A worker process reports the copies of all loops and gives each a share, whereas each loop counts a backend's for itself. */
    private static @Nullable DoubleBinaryOperator ruleFor(SeriesValue series, boolean hasBackends) {
        if (series.isCounter()) {
            return Double::sum;
        }
        return switch (series.id().name()) {
            case "hedgerow.jobs.open", "hedgerow.jobs.waiting", "hedgerow.copies.in.flight" -> Double::sum;
            case "hedgerow.worker.reported.running", "hedgerow.worker.reported.queued" ->
                hasBackends ? Double::sum : Math::max;
            case "hedgerow.worker.share.slots" -> hasBackends ? Math::max : Double::sum;
            case "hedgerow.worker.taken.out", "hedgerow.worker.used.last" -> Math::max;
            case "hedgerow.worker.ready" -> Math::min;
            default -> null;
        };
    }
}
