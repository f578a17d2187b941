package dev.hedgerow.dispatcher.reload;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.FileWatcher;
import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.discovery.DnsDiscovery;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.pool.PoolConfig;
import dev.hedgerow.dispatcher.pool.PoolLayout;
import dev.hedgerow.dispatcher.reload.ReloadValidator.Version;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.ThrottledLog;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a running dispatcher in step with its scenario file, and with the addresses of its workers' host names. A
 * change that {@link ReloadValidator} refuses leaves the old settings in place.
 */
public final class ScenarioReloader implements AutoCloseable {
    private static final ThrottledLog LOG = new ThrottledLog(ScenarioReloader.class);

    private final @Nullable String file;
    private final List<String> overrides;
    private final DispatcherFlags flags;
    private final Supplier<Access> access;
    private final FileWatcher watcher;
    private final ReloadValidator validator;
    private final AtomicLong applied = new AtomicLong();
    private final AtomicLong refused = new AtomicLong();
    private final DnsDiscovery discovery = new DnsDiscovery();

    /** The version in effect. After the start only the watcher's thread uses it. */
    private Version running;

    /**
     * Reads the scenario for the first time. Nothing is watched until {@link #start}.
     *
     * @param file the scenario file, or null if the flags and overrides are the whole scenario
     * @param overrides the {@code --set} values, which are applied again at each reload
     * @param access gives the TLS settings and token for each new connection to a worker
     */
    public ScenarioReloader(
            @Nullable String file,
            List<String> overrides,
            DispatcherFlags flags,
            SampleLoader sampleLoader,
            Supplier<Access> access) {
        this.file = file;
        this.overrides = overrides;
        this.flags = flags;
        this.access = access;
        watcher = new FileWatcher(file == null ? List.of() : List.of(Path.of(file)));
        validator = new ReloadValidator(flags, sampleLoader, source());
        running = validator.first();
    }

    /** Returns the scenario as it was first read. Reloads do not change it. */
    public Scenario scenario() {
        return validator.first().scenario();
    }

    /** Returns the pools and routes to start with, blocking briefly for the addresses of their workers' host names. */
    public PoolLayout firstLayout() {
        PoolLayout listed = listedLayout(running);
        discovery.follow(discoverable(listed), () -> {});
        return resolved(listed);
    }

    /**
     * Starts passing changes of the file and of the workers' addresses to the dispatcher, from background threads.
     *
     * @param hasTcpPort whether the dispatcher takes jobs over TCP, so that it must keep a pool for them
     */
    public void start(Dispatcher dispatcher, boolean hasTcpPort) {
        var unused = follow(running, dispatcher);
        watcher.start(() -> {
            try {
                Version next = validator.next(source(), running, hasTcpPort);
                // A reload counts only once requests follow it, so that whoever waits for the count can rely on it.
                if (follow(next, dispatcher).join()) {
                    running = next;
                    applied.incrementAndGet();
                    LOG.info(() -> "reloaded " + file);
                }
            } catch (BadInputException e) {
                refused.incrementAndGet();
                throw e;
            }
        });
    }

    @Override
    public void close() {
        watcher.close();
        discovery.close();
    }

    /** Says why the file as it now stands was refused. It is empty while the file is in effect. */
    public Optional<String> refusal() {
        return watcher.refusal();
    }

    /** Registers the counts of applied and refused reloads. */
    public void bindTo(MeterRegistry registry) {
        Map.of("applied", applied, "refused", refused)
                .forEach((outcome, count) -> FunctionCounter.builder("hedgerow.reloads", count, AtomicLong::doubleValue)
                        .description("Changes of the scenario file")
                        .tag("outcome", outcome)
                        .register(registry));
    }

    /** Gives the dispatcher this version now, and again whenever an address changes. The result is that of the first time. */
    private CompletableFuture<Boolean> follow(Version version, Dispatcher dispatcher) {
        PoolLayout listed = listedLayout(version);
        version.scenario().unusedPoolWarnings().forEach(warning -> LOG.warning(() -> "warning: " + warning));
        CompletableFuture<CompletableFuture<Boolean>> first = new CompletableFuture<>();
        discovery.follow(discoverable(listed), () -> {
            PoolLayout layout = resolved(listed);
            layout.pools().forEach(ScenarioReloader::warnIfTooFew);
            first.complete(dispatcher.apply(layout));
        });
        return first.join();
    }

    /** Returns the version's layout with its workers as they are listed, before any host name is looked up. */
    private PoolLayout listedLayout(Version version) {
        Scenario scenario = version.scenario();
        List<PoolConfig> pools = scenario.pools().stream()
                .map(pool ->
                        new PoolConfig(pool.name(), endpoints(pool), pool.scheduler(), version.fixedSettings(pool)))
                .toList();
        return new PoolLayout(pools, scenario.defaultPool(), scenario.http().routes());
    }

    /**
     * Returns the workers whose host names stand for all their addresses. Where a pool names its workers by number, a host name
     * stays one worker and is looked up at each connection.
     */
    private static List<WorkerEndpoint> discoverable(PoolLayout listed) {
        return listed.pools().stream()
                .filter(pool -> !pool.scheduler().needsFixedWorkers())
                .flatMap(pool -> pool.workers().stream())
                .toList();
    }

    private PoolLayout resolved(PoolLayout listed) {
        List<PoolConfig> pools = listed.pools().stream()
                .map(pool -> pool.scheduler().needsFixedWorkers()
                        ? pool
                        : new PoolConfig(
                                pool.name(), discovery.workers(pool.workers()), pool.scheduler(), pool.fixedSettings()))
                .toList();
        return new PoolLayout(pools, listed.defaultPool(), listed.routes());
    }

    /** Says so if host names have too few addresses for the policy, which reading the scenario could not know. */
    private static void warnIfTooFew(PoolConfig pool) {
        Policy policy = pool.scheduler().policy();
        int workers = pool.workers().size();
        String prefix = PoolSpec.logPrefix(pool.name());
        if (workers < policy.need()) {
            LOG.warning(() -> prefix + "jobs need " + policy.need()
                    + " answers, and wait until there are as many workers; the host names give " + workers);
        } else if (workers < policy.queuedCopies()) {
            LOG.warning(() -> prefix + "jobs get fewer than " + policy.queuedCopies()
                    + " copies until there are as many workers; the host names give " + workers);
        }
    }

    private ScenarioSource source() {
        return file == null ? ScenarioSource.flagsOnly(overrides) : ScenarioSource.read(file, overrides);
    }

    private List<WorkerEndpoint> endpoints(PoolSpec pool) {
        return ScenarioEndpoints.of(pool, flags.workers()).stream()
                .map(endpoint -> endpoint.withAccess(access))
                .toList();
    }
}
