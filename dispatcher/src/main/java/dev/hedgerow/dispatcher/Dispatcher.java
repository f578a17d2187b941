package dev.hedgerow.dispatcher;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.dispatcher.frontend.Frontend;
import dev.hedgerow.dispatcher.frontend.TcpFrontend;
import dev.hedgerow.dispatcher.pool.PoolLayout;
import dev.hedgerow.dispatcher.pool.PoolMember;
import dev.hedgerow.dispatcher.pool.PoolObserver;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.SharedPools;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.dispatcher.transport.RoundTripTotals;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.Loop;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One or more event loops, each with its {@link Frontend}s and its {@link PoolSet}. It starts, drains and stops them, and is how other
 * threads reach them. Open the frontends, and then start it. No method that blocks may be called on a loop.
 */
public final class Dispatcher implements AutoCloseable {
    /** How long clients get to read their last replies at the end of a drain. */
    private static final Duration LAST_REPLIES_TIMEOUT = Duration.ofSeconds(2);

    private final List<DispatcherLoop> loops = new ArrayList<>();
    private final DispatcherLoop firstLoop;
    private @Nullable Address address;

    /** Makes a dispatcher with one event loop and these pools and routes. Their workers need not be running yet. */
    public Dispatcher(PoolLayout layout, PoolObserver observer) {
        this(layout, observer, 1);
    }

    /** Makes a dispatcher with so many event loops, each of which serves all the pools and routes. */
    public Dispatcher(PoolLayout layout, PoolObserver observer, int threads) {
        SharedPools shared = new SharedPools(threads);
        Loop first = new Loop("dispatcher");
        for (int index = 0; index < threads; index++) {
            Loop loop = index == 0 ? first : first.newSibling("dispatcher");
            loops.add(new DispatcherLoop(loop, index, shared, layout, observer.onLoop(index)));
        }
        firstLoop = loops.get(0);
    }

    /** Makes a dispatcher with one pool, whose workers are numbered from 1 in the order given. */
    public Dispatcher(List<WorkerEndpoint> workers, SchedulerSettings settings, SchedulerListener listener) {
        this(PoolLayout.ofOnePool(workers, settings, List.of()), name -> listener);
    }

    /** Makes and starts a dispatcher with a {@link TcpFrontend} on the given address. */
    public Dispatcher(
            Address listen, List<WorkerEndpoint> workers, SchedulerSettings settings, SchedulerListener listener)
            throws IOException {
        this(workers, settings, listener);
        open(new TcpFrontend(listen));
        start();
    }

    /** Opens the frontend's port, and returns the address that it got. If that fails, the dispatcher is closed. */
    public Address open(Frontend frontend) throws IOException {
        return open(frontend, first -> {
            throw new IllegalStateException("each event loop needs a frontend of its own");
        });
    }

    /** Does the same for any number of loops. {@code copy} makes the frontend of each further loop, on the same port. */
    public <F extends Frontend> Address open(F frontend, UnaryOperator<F> copy) throws IOException {
        try {
            Address opened = firstLoop.open(frontend);
            for (DispatcherLoop other : loops.subList(1, loops.size())) {
                other.open(copy.apply(frontend));
            }
            address = address == null ? opened : address;
            return opened;
        } catch (IOException e) {
            loops.forEach(each -> each.loop.close());
            throw e;
        }
    }

    /** Starts to connect to the workers. */
    public void start() {
        loops.forEach(each -> each.loop.execute(each.pools::start));
    }

    /** The address of the first frontend that was opened. */
    public Address address() {
        return requireNonNull(address);
    }

    /** Whether a frontend of this type has been opened. */
    public boolean hasFrontend(Class<? extends Frontend> type) {
        return firstLoop.hasFrontend(type);
    }

    /** Whether some pool could serve a job that came now, on whichever loop. */
    public boolean isReady() {
        return loops.stream().allMatch(each -> each.pools.isReady());
    }

    /** Replaces the first pool's workers. Those that stay keep their numbers and connections, and those that go finish their copies. */
    public void setWorkers(List<WorkerEndpoint> workers) {
        onEveryLoop(pools -> pools.first().setWorkers(workers));
    }

    /**
     * Moves to other pools and routes, as {@link PoolSet#apply} does. The result is completed once every loop has. The lock gives
     * all loops the layouts in the same order.
     */
    public synchronized CompletableFuture<Boolean> apply(PoolLayout layout) {
        return onAll(each -> each.apply(layout));
    }

    /** Changes the first pool's most retries after errors, as a share of the jobs. */
    public void limitRetries(double retryBudget) {
        onEveryLoop(pools -> pools.first().limitRetries(retryBudget));
    }

    /** The bound that the buffers of all connections share. */
    public BufferBudget buffers() {
        return firstLoop.loop.buffers();
    }

    /**
     * Runs the reader on the first loop, between two of its passes, and blocks until it returns. So it sees one consistent
     * moment.
     */
    public <T> T readPools(Function<PoolSet, T> reader) {
        return firstLoop.read(reader).join();
    }

    /** Does the same on every loop at once, and returns the results in the order of the loops. */
    public <T> List<T> readEveryLoop(Function<PoolSet, T> reader) {
        List<CompletableFuture<T>> results =
                loops.stream().map(each -> each.read(reader)).toList();
        return results.stream().map(CompletableFuture::join).toList();
    }

    /** Does what {@link #readPools} does, for the first pool. */
    public <T> T read(Function<WorkerPool, T> reader) {
        return readPools(all -> reader.apply(all.first()));
    }

    /** The time on the clock that the scheduler uses. */
    public long nowNanos() {
        return firstLoop.loop.nowNanos();
    }

    /**
     * From now on, also pings the workers in turn at this interval, to measure the network for a run's twin. Messages that
     * leave together wait for each other, so {@code together} should be the number of copies that are launched at once.
     */
    public void measureRoundTrips(Duration interval, int together) {
        firstLoop.loop.execute(() -> pingInTurn(0, together, interval.toNanos()));
    }

    /** The answered pings of each worker, in order of number. */
    public List<RoundTripTotals> roundTrips() {
        return readTransports(
                transports -> transports.map(WorkerTransport::roundTrips).toList());
    }

    /**
     * Whether every worker has said that it does no real work, and only waits for the service times that the dispatcher
     * gives it.
     */
    public boolean allSynthetic() {
        return readTransports(transports -> transports.allMatch(WorkerTransport::isSynthetic));
    }

    /** Returns a warning for each worker that cannot follow the scenario's sharing or spells. */
    public List<String> ignoredSettings() {
        return readTransports(transports -> transports
                .flatMap(transport -> transport.ignoredSettings().stream())
                .toList());
    }

    /**
     * Waits until all workers have been ready at once, or for the timeout. Returns what is wrong with those that are
     * down.
     */
    public List<String> awaitWorkers(Duration timeout) {
        await(onAll(each -> each.allWorkersJoined), timeout);
        return readTransports(transports ->
                transports.flatMap(transport -> transport.trouble().stream()).toList());
    }

    /**
     * Takes no more jobs, and waits up to the timeout for every copy to be released. Jobs that are still open then fail.
     * Returns whether all ended in time.
     */
    public boolean drain(Duration timeout) {
        // The first loop accepts for all. Once it has stopped, no connection can reach another after that one's drain
        // has begun.
        long startNanos = nowNanos();
        for (DispatcherLoop each : loops) {
            await(each.stopTakingJobs(), timeout.minusNanos(nowNanos() - startNanos));
        }
        boolean drained = await(onAll(DispatcherLoop::whenIdle), timeout.minusNanos(nowNanos() - startNanos));
        await(onAll(DispatcherLoop::finish), LAST_REPLIES_TIMEOUT);
        return drained;
    }

    /** Closes every connection at once, and stops the loops. */
    @Override
    public void close() {
        onEveryLoop(PoolSet::stop);
        loops.forEach(each -> each.loop.close());
    }

    private synchronized void onEveryLoop(Consumer<PoolSet> task) {
        loops.forEach(each -> each.loop.executeUnlessClosed(() -> task.accept(each.pools)));
    }

    /** Starts something on each loop, and returns whether all of them succeed. */
    private CompletableFuture<Boolean> onAll(Function<DispatcherLoop, CompletableFuture<Boolean>> start) {
        CompletableFuture<Boolean> all = CompletableFuture.completedFuture(true);
        for (DispatcherLoop each : loops) {
            all = all.thenCombine(start.apply(each), Boolean::logicalAnd);
        }
        return all;
    }

    /** Blocks for the result, and returns false if it takes longer than the timeout. */
    private static boolean await(CompletableFuture<Boolean> result, Duration timeout) {
        return result.completeOnTimeout(false, timeout.toNanos(), NANOSECONDS).join();
    }

    private <T> T readTransports(Function<Stream<WorkerTransport>, T> reader) {
        return readPools(all -> reader.apply(
                all.current().stream().flatMap(pool -> pool.members().stream()).map(PoolMember::transport)));
    }

    private void pingInTurn(int first, int together, long intervalNanos) {
        List<PoolMember> members = firstLoop.pools.first().members();
        for (int turn = first; turn < first + together; turn++) {
            members.get(turn % members.size()).transport().measureRoundTrip();
        }
        firstLoop.loop.later(() -> pingInTurn(first % members.size() + 1, together, intervalNanos), intervalNanos);
    }
}
