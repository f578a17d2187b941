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

/** Meters that show what the loop read in one go. A meter exists for as long as each snapshot has its figure. */
final class SnapshotMeters {
    record Id(String name, Tags tags) {}

    record Figure(Id id, String description, boolean isCounter, double value) {}

    private final MeterRegistry registry;
    private final Map<Id, Meter> meters = new HashMap<>();
    private volatile Map<Id, Double> values = Map.of();

    SnapshotMeters(MeterRegistry registry) {
        this.registry = registry;
    }

    synchronized void show(List<Figure> figures) {
        Map<Id, Double> latest = new HashMap<>();
        figures.forEach(figure -> latest.put(figure.id, figure.value));
        values = latest;
        for (Id id : List.copyOf(meters.keySet())) {
            if (!latest.containsKey(id)) {
                registry.remove(requireNonNull(meters.remove(id)));
            }
        }
        figures.forEach(figure -> meters.computeIfAbsent(figure.id, id -> register(figure)));
    }

    private Meter register(Figure figure) {
        Id id = figure.id;
        ToDoubleFunction<SnapshotMeters> value = snapshot -> snapshot.values.getOrDefault(id, 0.0);
        return figure.isCounter
                ? FunctionCounter.builder(id.name, this, value)
                        .description(figure.description)
                        .tags(id.tags)
                        .register(registry)
                : Gauge.builder(id.name, this, value)
                        .description(figure.description)
                        .tags(id.tags)
                        .register(registry);
    }
}
