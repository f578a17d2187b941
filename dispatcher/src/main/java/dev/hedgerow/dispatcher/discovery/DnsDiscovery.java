package dev.hedgerow.dispatcher.discovery;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.ThrottledLog;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;

/**
 * Turns listed workers into one for each address of their host names, and again as those change. Look-ups block, so
 * they have threads of their own. A name that stops resolving keeps its last addresses: the workers are likelier to be
 * up than the name server.
 */
public final class DnsDiscovery implements AutoCloseable {
    private static final ThrottledLog LOG = new ThrottledLog(DnsDiscovery.class);
    private static final int THREADS = 4;
    private static final int MAX_ADDRESSES = 1000;
    private static final Duration FIRST_ANSWER = Duration.ofSeconds(2);

    /** Asks for a name's addresses, and blocks. */
    public interface Resolver {
        InetAddress[] resolve(String host) throws UnknownHostException;
    }

    private final Resolver resolver;
    private final Duration period;
    private final ScheduledExecutorService threads =
            Executors.newScheduledThreadPool(THREADS, new DefaultThreadFactory("names", true));
    private Map<String, Name> names = Map.of();
    private List<WorkerEndpoint> listed = List.of();
    private Consumer<List<WorkerEndpoint>> follower = workers -> {};

    public DnsDiscovery(Resolver resolver, Duration period) {
        this.resolver = resolver;
        this.period = period;
    }

    /** Waits briefly for the addresses of new names, so that their workers need not change numbers when those come. */
    public void list(List<WorkerEndpoint> targets) {
        Map<String, Name> wanted = new HashMap<>();
        synchronized (this) {
            for (WorkerEndpoint target : targets) {
                String host = target.address().host();
                if (NetUtil.createByteArrayFromIpAddressString(host) == null) {
                    wanted.computeIfAbsent(host, key -> names.containsKey(key) ? names.get(key) : new Name(key));
                }
            }
        }
        CompletableFuture.allOf(wanted.values().stream().map(name -> name.asked).toArray(CompletableFuture<?>[]::new))
                .completeOnTimeout(null, FIRST_ANSWER.toMillis(), MILLISECONDS)
                .join();
        synchronized (this) {
            names.values().stream()
                    .filter(name -> !wanted.containsKey(name.host))
                    .forEach(name -> name.task.cancel(false));
            names = wanted;
            listed = List.copyOf(targets);
            follower.accept(workers());
        }
    }

    /** Hands over the workers now, and after every change. */
    public synchronized void follow(Consumer<List<WorkerEndpoint>> changed) {
        follower = changed;
        changed.accept(workers());
    }

    /** One for each that is listed, in that order, and then the further addresses. An unknown name stands for itself. */
    public synchronized List<WorkerEndpoint> workers() {
        List<WorkerEndpoint> first = new ArrayList<>();
        List<WorkerEndpoint> further = new ArrayList<>();
        for (WorkerEndpoint target : listed) {
            Name name = names.get(target.address().host());
            List<WorkerEndpoint> found = (name == null ? List.<String>of() : name.addresses)
                    .stream()
                            .map(host ->
                                    target.at(new Address(host, target.address().port())))
                            .toList();
            first.add(found.isEmpty() ? target : found.get(0));
            found.stream().skip(1).forEach(further::add);
        }
        first.addAll(further);
        return first;
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }

    private final class Name {
        final String host;
        final CompletableFuture<Boolean> asked = new CompletableFuture<>();
        final Future<?> task;
        List<String> addresses = List.of();
        private boolean failing;

        Name(String host) {
            this.host = host;
            task = threads.scheduleWithFixedDelay(this::lookUp, 0, period.toNanos(), NANOSECONDS);
        }

        private void lookUp() {
            try {
                found(resolver.resolve(host));
                failing = false;
            } catch (UnknownHostException e) {
                if (!failing && !addresses.isEmpty()) {
                    LOG.warning(() -> "cannot resolve " + host + ", so its last addresses stay");
                }
                failing = true;
            }
            asked.complete(true);
        }

        /** Of one family only, or a machine with both would get two copies of a job. */
        private void found(InetAddress[] all) {
            List<String> latest = Arrays.stream(all)
                    .filter(address -> address.getAddress().length == all[0].getAddress().length)
                    .sorted(Comparator.comparing(InetAddress::getAddress, Arrays::compareUnsigned))
                    .map(InetAddress::getHostAddress)
                    .distinct()
                    .limit(MAX_ADDRESSES)
                    .toList();
            synchronized (DnsDiscovery.this) {
                if (!latest.equals(addresses)) {
                    addresses = latest;
                    follower.accept(workers());
                }
            }
        }
    }
}
