package dev.hedgerow.dispatcher.admin;

import dev.hedgerow.core.Nanos;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.core.instrument.distribution.DistributionStatisticConfig;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufAllocatorMetricProvider;
import java.time.Duration;
import java.util.List;

/** Holds a process's meters, and renders them in Prometheus's format. Those of the JVM are there from the start. */
public final class PrometheusExporter {
    private static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

    /**
     * The histogram buckets of Hedgerow's timers. Every process has the same, because buckets can be summed over
     * instances and percentiles cannot.
     */
    private static final DistributionStatisticConfig BUCKETS = DistributionStatisticConfig.builder()
            .percentilesHistogram(true)
            .minimumExpectedValue((double) Nanos.PER_MILLI / 10)
            .maximumExpectedValue(60.0 * Nanos.PER_SECOND)
            .build();

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final JvmGcMetrics collections = new JvmGcMetrics();
    private Runnable beforeScrape = () -> {};

    public PrometheusExporter() {
        registry.config().meterFilter(new MeterFilter() {
            @Override
            public DistributionStatisticConfig configure(Meter.Id id, DistributionStatisticConfig config) {
                return id.getName().startsWith("hedgerow.") ? BUCKETS.merge(config) : config;
            }
        });
        List.of(
                        new JvmMemoryMetrics(),
                        collections,
                        new JvmThreadMetrics(),
                        new UptimeMetrics(),
                        new FileDescriptorMetrics())
                .forEach(binder -> binder.bindTo(registry));
        includeNettyPool("jvm.buffer.memory.used");
        includeNettyPool("jvm.buffer.total.capacity");
        // Micrometer's own meters for the processor have names that promtool refuses.
        FunctionCounter.builder("process.cpu", ProcessHandle.current(), PrometheusExporter::cpuSeconds)
                .description("Processor time of all threads")
                .baseUnit("seconds")
                .register(registry);
    }

    public MeterRegistry registry() {
        return registry;
    }

    /** Stops listening to the JVM's collections, which would otherwise keep these meters for ever. */
    void close() {
        collections.close();
        registry.close();
    }

    /** Sets what runs before each scrape, to refresh the meters that show a snapshot. */
    synchronized void beforeScrape(Runnable refresh) {
        beforeScrape = refresh;
    }

    /** Refreshes and renders the meters. Scrapes take turns, so that none mixes two snapshots. */
    synchronized AdminServer.Response scrape() {
        beforeScrape.run();
        return new AdminServer.Response(200, CONTENT_TYPE, registry.scrape());
    }

    /**
     * Replaces a gauge of direct memory by one that is never less than Netty's pool. On Java 25 Netty takes its memory
     * through the foreign memory API, which the JVM leaves out of this count.
     */
    private void includeNettyPool(String name) {
        Gauge counted = registry.find(name).tag("id", "direct").gauge();
        if (counted != null && ByteBufAllocator.DEFAULT instanceof ByteBufAllocatorMetricProvider pool) {
            Meter.Id id = counted.getId();
            registry.remove(counted);
            Gauge.builder(
                            name,
                            () -> Math.max(
                                    counted.value(), (double) pool.metric().usedDirectMemory()))
                    .tags(id.getTags())
                    .description(id.getDescription())
                    .baseUnit(id.getBaseUnit())
                    .register(registry);
        }
    }

    private static double cpuSeconds(ProcessHandle process) {
        return (double) process.info().totalCpuDuration().orElse(Duration.ZERO).toNanos() / Nanos.PER_SECOND;
    }
}
