package dev.hedgerow.dispatcher.reload;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.FileWatcher;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.discovery.DnsDiscovery;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.ThrottledLog;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.InetAddress;
import java.nio.file.Path;
import java.security.Security;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps a running dispatcher in step with its scenario file, and with the addresses of its workers' names. */
public final class ScenarioReloader {
    private static final ThrottledLog LOG = new ThrottledLog(ScenarioReloader.class);
    private static final Duration LOOK_UP_EVERY = Duration.ofSeconds(2);

    private final @Nullable String file;
    private final List<String> overrides;
    private final DispatcherFlags flags;
    private final Supplier<Access> access;
    private final FileWatcher watcher;
    private final ReloadValidator reload;
    private final AtomicLong applied = new AtomicLong();
    private final AtomicLong refused = new AtomicLong();
    private final DnsDiscovery names = new DnsDiscovery(InetAddress::getAllByName, LOOK_UP_EVERY);

    public ScenarioReloader(
            @Nullable String file,
            List<String> overrides,
            DispatcherFlags flags,
            SampleLoader sampleLoader,
            Supplier<Access> access) {
        // The JVM would keep an answer for 30 s, and a failure for 10 s.
        Security.setProperty("networkaddress.cache.ttl", "1");
        Security.setProperty("networkaddress.cache.negative.ttl", "1");
        this.file = file;
        this.overrides = overrides;
        this.flags = flags;
        this.access = access;
        watcher = new FileWatcher(file == null ? List.of() : List.of(Path.of(file)));
        reload = new ReloadValidator(flags, sampleLoader, source());
    }

    public Scenario scenario() {
        return reload.first();
    }

    /** Where workers are named by number, a host name stays one worker, and is looked up at each connection. */
    public List<WorkerEndpoint> firstWorkers() {
        if (hasFixedWorkers()) {
            return targets(scenario());
        }
        names.list(targets(scenario()));
        return names.workers();
    }

    public void start(Dispatcher dispatcher) {
        if (!hasFixedWorkers()) {
            names.follow(dispatcher::setWorkers);
        }
        watcher.start(() -> {
            try {
                apply(reload.next(source()), dispatcher);
                applied.incrementAndGet();
            } catch (BadInputException e) {
                refused.incrementAndGet();
                throw e;
            }
        });
    }

    public void bindTo(MeterRegistry registry) {
        Map.of("applied", applied, "refused", refused)
                .forEach((outcome, count) -> FunctionCounter.builder("hedgerow.reloads", count, AtomicLong::doubleValue)
                        .description("Changes of the scenario file")
                        .tag("outcome", outcome)
                        .register(registry));
    }

    private void apply(Scenario next, Dispatcher dispatcher) {
        if (!hasFixedWorkers()) {
            names.list(targets(next));
        }
        dispatcher.limitReplication(
                next.scheduler().budget(), next.scheduler().cohorts().rollout());
        LOG.info(() -> "reloaded " + file);
    }

    private boolean hasFixedWorkers() {
        return scenario().scheduler().needsFixedWorkers();
    }

    private ScenarioSource source() {
        return file == null ? ScenarioSource.flagsOnly(overrides) : ScenarioSource.read(file, overrides);
    }

    private List<WorkerEndpoint> targets(Scenario scenario) {
        return ScenarioEndpoints.of(scenario, flags.workers()).stream()
                .map(target -> target.withAccess(access))
                .toList();
    }
}
