package dev.hedgerow.dispatcher.admin;

import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.metrics.DispatcherMeters;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import io.micrometer.core.instrument.MeterRegistry;

/** All that a dispatcher's admin port serves. Give the dispatcher its listener, then start it. */
public final class DispatcherAdmin {
    private final AdminServer server;
    private final PrometheusEndpoint all = new PrometheusEndpoint();
    private final DispatcherMeters meters = new DispatcherMeters(all.registry());
    private final LiveStats vitals = new LiveStats();

    public DispatcherAdmin(AdminServer server) {
        this.server = server;
    }

    public SchedulerListener listener() {
        return meters.andThen(vitals);
    }

    public MeterRegistry registry() {
        return all.registry();
    }

    public void start(LiveFeed.Subject subject, Dispatcher dispatcher) {
        all.beforeScrape(meters.watch(dispatcher));
        LiveFeed feed = new LiveFeed();
        // It ends with the process.
        var unused = feed.watch(subject, dispatcher, vitals);
        server.with(all)
                .with(new LivePage(feed))
                .withProbes(dispatcher::isReady)
                .start();
    }
}
