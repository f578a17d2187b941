package dev.hedgerow.dispatcher.admin;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.benefit.BenefitReader;
import dev.hedgerow.dispatcher.metrics.BenefitMeters;
import dev.hedgerow.dispatcher.metrics.DispatcherMeters;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import dev.hedgerow.dispatcher.pool.PoolObserver;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Connects a dispatcher to its admin port: the metrics, the probes and the live page. Make the dispatcher with this as its
 * observer, and then {@link #start} this.
 */
public final class DispatcherAdmin implements PoolObserver {
    private final PrometheusExporter prometheus = new PrometheusExporter();
    private final DispatcherMeters meters = new DispatcherMeters(prometheus.registry());
    private final Map<PoolOnLoop, LiveStats> stats = new ConcurrentHashMap<>();

    private final LiveFeed feed = new LiveFeed();
    private LiveFeed.@Nullable Subscription sampling;

    private record PoolOnLoop(int loopIndex, String name) {}

    @Override
    public SchedulerListener poolAdded(String name) {
        return onLoop(0).poolAdded(name);
    }

    @Override
    public void poolRemoved(String name) {
        onLoop(0).poolRemoved(name);
    }

    /** Returns an observer whose listeners count that loop's events for the metrics and the live page. */
    @Override
    public PoolObserver onLoop(int index) {
        PoolObserver loopMeters = meters.onLoop(index);
        return new PoolObserver() {
            @Override
            public SchedulerListener poolAdded(String name) {
                LiveStats added = new LiveStats();
                stats.put(new PoolOnLoop(index, name), added);
                return loopMeters.poolAdded(name).andThen(added);
            }

            @Override
            public void poolRemoved(String name) {
                stats.remove(new PoolOnLoop(index, name));
                loopMeters.poolRemoved(name);
            }
        };
    }

    /** Returns the registry behind {@code /metrics}, to which other parts of the server add their meters. */
    public MeterRegistry registry() {
        return prometheus.registry();
    }

    /** Sets what the live page asks for the problems of the server as a whole. */
    public void showProblems(Supplier<List<LiveFeed.Problem>> problems) {
        feed.showProblems(problems);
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
        LiveStats.Source source = (loopIndex, name) -> requireNonNull(stats.get(new PoolOnLoop(loopIndex, name)));
        Runnable refreshMeters = meters.watch(dispatcher);
        BenefitReader benefits = new BenefitReader(dispatcher, source::benefitOf);
        BenefitMeters benefitMeters = new BenefitMeters(registry());
        prometheus.beforeScrape(() -> {
            refreshMeters.run();
            benefitMeters.publish(benefits.read());
        });
        new BufferMeters(dispatcher.buffers()).bindTo(registry());
        sampling = feed.watch(labels, dispatcher, source);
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
