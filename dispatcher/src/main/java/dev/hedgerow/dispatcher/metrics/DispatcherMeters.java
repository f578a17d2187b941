package dev.hedgerow.dispatcher.metrics;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.pool.PoolObserver;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Records a dispatcher's metrics, pool by pool. Timers are fed as events happen. Counters and gauges show a snapshot that the
 * {@link SeriesCollector} takes on the event loop, so that in every scrape copies launched = won + lost + cancelled +
 * failed + in flight. Series have a {@code pool} label while there is any pool but the default one.
 */
public final class DispatcherMeters implements PoolObserver {
    private final MeterRegistry registry;

    // These fields are read and written only on the dispatcher's event loop.
    private final Map<String, PoolMeters> pools = new LinkedHashMap<>();
    private boolean labelled;

    public DispatcherMeters(MeterRegistry registry) {
        this.registry = registry;
    }

    /**
     * Returns a task that refreshes the counters and gauges from the dispatcher that this observes. Run it before
     * each scrape.
     */
    public Runnable watch(Dispatcher dispatcher) {
        SnapshotMeters snapshot = new SnapshotMeters(registry);
        return () -> snapshot.publish(dispatcher.readPools(this::collect));
    }

    @Override
    public SchedulerListener poolAdded(String name) {
        setLabelled(labelled || !name.equals(PoolSpec.DEFAULT_NAME));
        PoolMeters meters = new PoolMeters(registry, tagsOf(name));
        pools.put(name, meters);
        return meters;
    }

    @Override
    public void poolRemoved(String name) {
        requireNonNull(pools.remove(name)).removeTimers();
        setLabelled(pools.keySet().stream().anyMatch(other -> !other.equals(PoolSpec.DEFAULT_NAME)));
    }

    private List<SnapshotMeters.SeriesValue> collect(PoolSet set) {
        List<SnapshotMeters.SeriesValue> values = new ArrayList<>();
        // While one pool takes over from another of its name, the one that gets the requests comes first.
        Stream.concat(set.current().stream(), set.running().stream())
                .distinct()
                .collect(groupingBy(WorkerPool::name))
                .forEach((name, namesakes) -> {
                    SeriesCollector collector =
                            new SeriesCollector(tagsOf(name), requireNonNull(pools.get(name)).totals, values);
                    collector.addPool(namesakes);
                    if (labelled) {
                        collector.addRouteNames(set, namesakes.get(0));
                    }
                });
        return values;
    }

    /** Gives the timers their label, or takes it away. The registry does not allow one name both with and without a label. */
    private void setLabelled(boolean wanted) {
        if (labelled != wanted) {
            labelled = wanted;
            pools.values().forEach(PoolMeters::removeTimers);
            pools.forEach((name, meters) -> meters.restartTimers(tagsOf(name)));
        }
    }

    private Tags tagsOf(String name) {
        return labelled ? Tags.of("pool", name) : Tags.empty();
    }
}
