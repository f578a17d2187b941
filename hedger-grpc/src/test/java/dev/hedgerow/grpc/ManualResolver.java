package dev.hedgerow.grpc;

import io.grpc.EquivalentAddressGroup;
import io.grpc.NameResolver;
import io.grpc.NameResolverProvider;
import io.grpc.NameResolverRegistry;
import io.grpc.Status;
import io.grpc.StatusOr;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** Resolves one target to the loopback ports that a test lists. */
final class ManualResolver extends NameResolverProvider implements AutoCloseable {
    private static final AtomicInteger SCHEMES = new AtomicInteger();

    private final String scheme = "manual" + SCHEMES.incrementAndGet();
    private final List<Runnable> watchers = new CopyOnWriteArrayList<>();
    private volatile StatusOr<List<EquivalentAddressGroup>> result = StatusOr.fromValue(List.of());

    ManualResolver() {
        NameResolverRegistry.getDefaultRegistry().register(this);
    }

    String target() {
        return scheme + ":///service";
    }

    void list(List<Integer> ports) {
        result = StatusOr.fromValue(ports.stream()
                .map(port -> new EquivalentAddressGroup(new InetSocketAddress(InetAddress.getLoopbackAddress(), port)))
                .toList());
        watchers.forEach(Runnable::run);
    }

    void fail(Status status) {
        result = StatusOr.fromStatus(status);
        watchers.forEach(Runnable::run);
    }

    @Override
    public NameResolver newNameResolver(URI target, NameResolver.Args args) {
        return new NameResolver() {
            private Runnable watcher;

            @Override
            public String getServiceAuthority() {
                return "localhost";
            }

            @Override
            public void start(Listener2 listener) {
                watcher = () -> args.getSynchronizationContext()
                        .execute(() -> listener.onResult2(ResolutionResult.newBuilder()
                                .setAddressesOrError(result)
                                .build()));
                watchers.add(watcher);
                watcher.run();
            }

            @Override
            public void shutdown() {
                watchers.remove(watcher);
            }
        };
    }

    @Override
    public String getDefaultScheme() {
        return scheme;
    }

    @Override
    protected boolean isAvailable() {
        return true;
    }

    /** Returns the lowest priority, so that the scheme does not become the default. */
    @Override
    protected int priority() {
        return 0;
    }

    @Override
    public void close() {
        NameResolverRegistry.getDefaultRegistry().deregister(this);
    }
}
