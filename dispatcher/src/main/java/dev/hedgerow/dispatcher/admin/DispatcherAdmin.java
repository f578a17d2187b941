package dev.hedgerow.dispatcher.admin;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.metrics.DispatcherMeters;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import dev.hedgerow.dispatcher.pool.PoolObserver;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Connects a dispatcher to its admin port: the metrics, the probes and the live page. Make the dispatcher with this as its
 * observer, and then {@link #start} this.
 */
public final class DispatcherAdmin implements PoolObserver {
    private final PrometheusExporter prometheus = new PrometheusExporter();
    private final DispatcherMeters meters = new DispatcherMeters(prometheus.registry());
    /** Only the dispatcher's event loop uses this map, once it has started. */
    private final Map<String, LiveStats> statsByPool = new HashMap<>();

    private final LiveFeed feed = new LiveFeed();
    private LiveFeed.@Nullable Subscription sampling;

    /** Returns the listener that counts the pool's events for the metrics and the live page. */
    @Override
    public SchedulerListener poolAdded(String name) {
        LiveStats stats = new LiveStats();
        statsByPool.put(name, stats);
        return meters.poolAdded(name).andThen(stats);
    }

    @Override
    public void poolRemoved(String name) {
        statsByPool.remove(name);
        meters.poolRemoved(name);
    }

    /** Returns the registry behind {@code /metrics}, to which other parts of the server add their meters. */
    public MeterRegistry registry() {
        return prometheus.registry();
    }

    /** Starts to sample the dispatcher for the live page, and to answer on the admin port. */
    public void start(AdminServer server, LiveFeed.Labels labels, Dispatcher dispatcher) {
        watch(labels, dispatcher);
        server.withMetrics(prometheus)
                .withLivePage(feed)
                .withProbes(dispatcher::isReady)
                .start();
    }

    /** Starts to sample the dispatcher, and shows the result nowhere. */
    public void watch(LiveFeed.Labels labels, Dispatcher dispatcher) {
        prometheus.beforeScrape(meters.watch(dispatcher));
        new BufferMeters(dispatcher.buffers()).bindTo(registry());
        sampling = feed.watch(labels, dispatcher, name -> requireNonNull(statsByPool.get(name)));
    }

    /** Does the work of a scrape and drops the result, so that a real one finds its code loaded. */
    public void rehearseScrape() {
        var unused = prometheus.scrape();
    }

    /** Ends what {@link #watch} began. Call it before the dispatcher is closed. */
    public void close() {
        if (sampling != null) {
            sampling.close();
        }
        feed.close();
        prometheus.close();
    }
}
