package dev.hedgerow.dispatcher.discovery;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.config.HostNames;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.HostResolver;
import dev.hedgerow.wire.LocalShortage;
import dev.hedgerow.wire.ThrottledLog;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Expands each listed worker into one worker for every address of its host name, and keeps doing so as the addresses
 * change. A name that stops resolving keeps its last addresses, because the workers are likelier to be up than the name
 * server. This object's lock guards its state, and the listener is called with that lock held.
 */
public final class DnsDiscovery implements AutoCloseable {
    private static final ThrottledLog LOG = new ThrottledLog(DnsDiscovery.class);
    private static final Duration LOOK_UP_INTERVAL = Duration.ofSeconds(2);
    private static final Duration FIRST_ANSWER_TIMEOUT = Duration.ofSeconds(2);

    private final Function<String, CompletionStage<List<InetAddress>>> resolver;
    private final Duration interval;
    /** Times the look-ups and handles their answers, so that the resolver's threads never wait for the lock. */
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("discovery", true));

    private Map<String, WatchedName> names = Map.of();
    private Runnable listener = () -> {};

    /** Uses the process's {@link HostResolver}, which is not loaded until a host name is listed. */
    public DnsDiscovery() {
        this(host -> HostResolver.system().resolve(host), LOOK_UP_INTERVAL);
    }

    DnsDiscovery(Function<String, CompletionStage<List<InetAddress>>> resolver, Duration interval) {
        this.resolver = resolver;
        this.interval = interval;
    }

    /**
     * Follows the host names of these workers, in place of any earlier ones. It blocks briefly for the addresses of new names, so
     * that their workers need not change numbers when those arrive. It is therefore never called on an event loop.
     *
     * @param changed replaces the earlier listener. It runs before this returns, and again after every change of an address
     */
    public void follow(List<WorkerEndpoint> endpoints, Runnable changed) {
        Map<String, WatchedName> wanted = new HashMap<>();
        synchronized (this) {
            for (WorkerEndpoint endpoint : endpoints) {
                if (isExpanded(endpoint)) {
                    wanted.computeIfAbsent(
                            endpoint.address().host(), host -> names.containsKey(host) ? names.get(host) : watch(host));
                }
            }
        }
        CompletableFuture.allOf(
                        wanted.values().stream().map(name -> name.firstLookUp).toArray(CompletableFuture<?>[]::new))
                .completeOnTimeout(null, FIRST_ANSWER_TIMEOUT.toMillis(), MILLISECONDS)
                .join();
        synchronized (this) {
            names.values().stream()
                    .filter(name -> !wanted.containsKey(name.host))
                    .forEach(WatchedName::stop);
            names = wanted;
            listener = changed;
            changed.run();
        }
    }

    /**
     * Returns the first address of each listed worker, in the listed order, and then all the further addresses. A name
     * that has never resolved is returned as it was listed.
     */
    public synchronized List<WorkerEndpoint> workers(List<WorkerEndpoint> listed) {
        List<WorkerEndpoint> workers = new ArrayList<>();
        List<WorkerEndpoint> further = new ArrayList<>();
        for (WorkerEndpoint endpoint : listed) {
            WatchedName name =
                    isExpanded(endpoint) ? names.get(endpoint.address().host()) : null;
            List<List<String>> machines = name == null ? List.of() : name.machines;
            int port = endpoint.address().port();
            List<WorkerEndpoint> found = machines.stream()
                    .map(ips -> ips.stream().map(ip -> new Address(ip, port)).toList())
                    .map(endpoint::at)
                    .toList();
            workers.add(found.isEmpty() ? endpoint : found.get(0));
            found.stream().skip(1).forEach(further::add);
        }
        workers.addAll(further);
        return workers;
    }

    @Override
    public void close() {
        thread.shutdownNow();
    }

    /**
     * Whether each address of the host is a worker. A fleet stays one worker, which is looked up for each connection,
     * because its name gives other addresses every few seconds.
     */
    private static boolean isExpanded(WorkerEndpoint endpoint) {
        return HostNames.isName(endpoint.address()) && !endpoint.traits().manyServers();
    }

    /**
     * Groups a name's addresses by machine, so that none gets two copies of a job. One address of each family is taken for
     * one machine, whose server may listen on either. Among more there is no telling which belong together, so only the
     * family of the first is used.
     */
    private static List<List<String>> machinesOf(List<InetAddress> found) {
        List<InetAddress> distinct = found.stream().distinct().toList();
        InetAddress first = distinct.get(0);
        if (distinct.size() == 2 && !HostResolver.isSameFamily(first, distinct.get(1))) {
            return List.of(distinct.stream().map(InetAddress::getHostAddress).toList());
        }
        return distinct.stream()
                .filter(address -> HostResolver.isSameFamily(first, address))
                .sorted(Comparator.comparing(InetAddress::getAddress, Arrays::compareUnsigned))
                .limit(HostNames.MAX_ADDRESSES)
                .map(address -> List.of(address.getHostAddress()))
                .toList();
    }

    private WatchedName watch(String host) {
        WatchedName name = new WatchedName(host);
        thread.execute(name::lookUp);
        return name;
    }

    /** One host name, which is looked up again an interval after each answer or failure. */
    private final class WatchedName {
        final String host;
        final CompletableFuture<Boolean> firstLookUp = new CompletableFuture<>();
        /** The addresses of each machine that the name stands for. */
        List<List<String>> machines = List.of();

        private boolean failing;
        private volatile boolean stopped;

        WatchedName(String host) {
            this.host = host;
        }

        void stop() {
            stopped = true;
        }

        void lookUp() {
            if (!stopped) {
                var unused = resolver.apply(host).whenCompleteAsync((found, error) -> lookedUp(found, error), thread);
            }
        }

        /** Handles the end of a look-up, which failed if {@code found} is null. */
        private void lookedUp(@Nullable List<InetAddress> found, @Nullable Throwable error) {
            var unused = thread.schedule(this::lookUp, interval.toNanos(), NANOSECONDS);
            if (found != null) {
                update(found);
            } else if (!failing && !machines.isEmpty()) {
                String limit = error == null ? null : LocalShortage.describe(error);
                LOG.warning(() -> "cannot resolve " + host + ", so its last addresses stay"
                        + (limit == null ? "" : ": " + limit));
            }
            failing = found == null;
            firstLookUp.complete(true);
        }

        private void update(List<InetAddress> found) {
            List<List<String>> latest = machinesOf(found);
            synchronized (DnsDiscovery.this) {
                if (!latest.equals(machines)) {
                    machines = latest;
                    listener.run();
                }
            }
        }
    }
}
