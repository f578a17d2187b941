package dev.hedgerow.dispatcher.metrics;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.core.result.JobTotals;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.pool.PoolObserver;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Records a dispatcher's metrics, pool by pool. Timers are fed as events happen. Counters and gauges show a snapshot that the
 * {@link SeriesCollector} takes on each event loop, so that in every scrape copies launched = won + lost + cancelled +
 * failed + in flight. Series have a {@code pool} label while there is any pool but the default one.
 */
public final class DispatcherMeters implements PoolObserver {
    /** The {@code pool} label of the requests that ended before they had a pool. Prometheus reads it as no label. */
    private static final String NO_POOL = "";

    /** The meters of one name. Each loop alone uses its totals. */
    private record Pool(PoolTimers timers, Map<Integer, JobTotals> totalsByLoop) {}

    private final MeterRegistry registry;

    // The lock on this object guards these fields, since each loop adds and removes pools by itself.
    private final Map<String, Pool> pools = new LinkedHashMap<>();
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
        return () -> snapshot.publish(merge(dispatcher.readEveryLoop(this::collect)));
    }

    @Override
    public SchedulerListener poolAdded(String name) {
        return add(name, 0);
    }

    @Override
    public void poolRemoved(String name) {
        remove(name, 0);
    }

    @Override
    public PoolObserver onLoop(int index) {
        return new PoolObserver() {
            @Override
            public SchedulerListener poolAdded(String name) {
                return add(name, index);
            }

            @Override
            public void poolRemoved(String name) {
                remove(name, index);
            }
        };
    }

    private synchronized SchedulerListener add(String name, int loopIndex) {
        setLabelled(labelled || !name.equals(PoolSpec.DEFAULT_NAME));
        Pool pool =
                pools.computeIfAbsent(name, key -> new Pool(new PoolTimers(registry, tagsOf(name)), new HashMap<>()));
        JobTotals totals = new JobTotals();
        pool.totalsByLoop.put(loopIndex, totals);
        return totals.andThen(pool.timers);
    }

    private synchronized void remove(String name, int loopIndex) {
        Pool pool = requireNonNull(pools.get(name));
        pool.totalsByLoop.remove(loopIndex);
        if (pool.totalsByLoop.isEmpty()) {
            pools.remove(name);
            pool.timers.removeTimers();
            setLabelled(pools.keySet().stream().anyMatch(other -> !other.equals(PoolSpec.DEFAULT_NAME)));
        }
    }

    private synchronized JobTotals totalsOf(String name, int loopIndex) {
        return requireNonNull(requireNonNull(pools.get(name)).totalsByLoop.get(loopIndex));
    }

    /** Returns one loop's series by pool, without their {@code pool} labels. */
    private Map<String, SeriesMerger.Part> collect(PoolSet set) {
        Map<String, SeriesMerger.Part> parts = new HashMap<>();
        boolean namesRoutes =
                set.running().stream().anyMatch(pool -> !pool.name().equals(PoolSpec.DEFAULT_NAME));
        // While one pool takes over from another of its name, the one that gets the requests comes first.
        Stream.concat(set.current().stream(), set.running().stream())
                .distinct()
                .collect(groupingBy(WorkerPool::name))
                .forEach((name, namesakes) -> {
                    JobTotals totals = totalsOf(name, set.loopIndex());
                    List<SnapshotMeters.SeriesValue> values = new ArrayList<>();
                    SeriesCollector collector = new SeriesCollector(totals, values);
                    collector.addPool(namesakes);
                    if (namesRoutes) {
                        collector.addRouteNames(set, namesakes.get(0));
                    }
                    parts.put(
                            name,
                            new SeriesMerger.Part(
                                    values,
                                    totals.launchedJobs(),
                                    namesakes.get(0).hasBackends()));
                });
        if (namesRoutes) {
            List<SnapshotMeters.SeriesValue> values = new ArrayList<>();
            new SeriesCollector(new JobTotals(), values).addRequests(set.requestsWithoutPool());
            parts.put(NO_POOL, new SeriesMerger.Part(values, 0, false));
        }
        return parts;
    }

    /** Merges the loops' series. A pool that some loop has already stopped is left out, since its counters would seem to fall. */
    private List<SnapshotMeters.SeriesValue> merge(List<Map<String, SeriesMerger.Part>> loops) {
        List<SnapshotMeters.SeriesValue> values = new ArrayList<>();
        Set<String> names = loops.get(0).keySet();
        boolean hasLabels = isLabelled() || !names.equals(Set.of(PoolSpec.DEFAULT_NAME));
        for (String name : names) {
            List<SeriesMerger.Part> parts = loops.stream()
                    .map(loop -> loop.get(name))
                    .filter(Objects::nonNull)
                    .toList();
            if (parts.size() == loops.size()) {
                Tags tags = hasLabels ? Tags.of("pool", name) : Tags.empty();
                SeriesMerger.merge(parts).forEach(series -> values.add(series.with(tags)));
            }
        }
        return values;
    }

    private synchronized boolean isLabelled() {
        return labelled;
    }

    /** Gives the timers their label, or takes it away. The registry does not allow one name both with and without a label. */
    private void setLabelled(boolean wanted) {
        if (labelled != wanted) {
            labelled = wanted;
            pools.values().forEach(pool -> pool.timers.removeTimers());
            pools.forEach((name, pool) -> pool.timers.restartTimers(tagsOf(name)));
        }
    }

    private Tags tagsOf(String name) {
        return labelled ? Tags.of("pool", name) : Tags.empty();
    }
}
