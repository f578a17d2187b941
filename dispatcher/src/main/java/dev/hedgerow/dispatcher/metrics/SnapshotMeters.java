package dev.hedgerow.dispatcher.metrics;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/**
 * Publishes a snapshot of values as counters and gauges, so that a scrape never reads the event loop's state itself. A
 * meter is registered when its series first appears in a snapshot, and removed when a snapshot lacks it.
 */
final class SnapshotMeters {
    /** Identifies a time series. */
    record SeriesId(String name, Tags tags) {}

    /** The value of one series in a snapshot, with all that is needed to register its meter. */
    record SeriesValue(SeriesId id, String description, boolean isCounter, double value) {
        SeriesValue with(Tags more) {
            return new SeriesValue(new SeriesId(id.name, id.tags.and(more)), description, isCounter, value);
        }
    }

    private final MeterRegistry registry;
    private final Map<SeriesId, Meter> meters = new HashMap<>();
    private volatile Map<SeriesId, Double> values = Map.of();

    SnapshotMeters(MeterRegistry registry) {
        this.registry = registry;
    }

    /** Replaces the snapshot that the meters show. */
    synchronized void publish(List<SeriesValue> snapshot) {
        Map<SeriesId, Double> latest = new HashMap<>();
        snapshot.forEach(series -> latest.put(series.id, series.value));
        values = latest;
        for (SeriesId id : List.copyOf(meters.keySet())) {
            if (!latest.containsKey(id)) {
                registry.remove(requireNonNull(meters.remove(id)));
            }
        }
        snapshot.forEach(series -> meters.computeIfAbsent(series.id, id -> register(series)));
    }

    private Meter register(SeriesValue series) {
        SeriesId id = series.id;
        ToDoubleFunction<SnapshotMeters> value = self -> self.values.getOrDefault(id, 0.0);
        return series.isCounter
                ? FunctionCounter.builder(id.name, this, value)
                        .description(series.description)
                        .tags(id.tags)
                        .register(registry)
                : Gauge.builder(id.name, this, value)
                        .description(series.description)
                        .tags(id.tags)
                        .register(registry);
    }
}
