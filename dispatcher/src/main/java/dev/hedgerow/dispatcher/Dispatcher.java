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
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.dispatcher.transport.RoundTripTotals;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.Loop;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One event loop with its {@link Frontend}s and its {@link PoolSet}. It starts, drains and stops them, and is how other
 * threads reach them. Open the frontends, and then start it. No method that blocks may be called on the loop.
 */
public final class Dispatcher implements AutoCloseable {
    /** How long clients get to read their last replies at the end of a drain. */
    private static final Duration LAST_REPLIES_TIMEOUT = Duration.ofSeconds(2);

    /** Something that another thread waits for, and that is checked on the loop. */
    private record Condition(BooleanSupplier holds, CompletableFuture<Boolean> met) {}

    private final Loop loop = new Loop("dispatcher");
    private final PoolSet pools;
    private final List<Frontend> frontends = new CopyOnWriteArrayList<>();
    private final CompletableFuture<Boolean> allWorkersJoined = new CompletableFuture<>();

    private @Nullable Address address;
    private @Nullable Condition awaited;

    /** Makes a dispatcher with these pools and routes. Their workers need not be running yet. */
    public Dispatcher(PoolLayout layout, PoolObserver observer) {
        pools = new PoolSet(loop, layout, observer, this::checkConditions);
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
        try {
            Address opened = frontend.open(loop, pools);
            frontends.add(frontend);
            address = address == null ? opened : address;
            return opened;
        } catch (IOException e) {
            loop.close();
            throw e;
        }
    }

    /** Starts to connect to the workers. */
    public void start() {
        loop.execute(pools::start);
    }

    /** The address of the first frontend that was opened. */
    public Address address() {
        return requireNonNull(address);
    }

    /** Whether some pool could serve a job that came now. */
    public boolean isReady() {
        return pools.isReady();
    }

    /** Replaces the first pool's workers. Those that stay keep their numbers and connections, and those that go finish their copies. */
    public void setWorkers(List<WorkerEndpoint> workers) {
        loop.executeUnlessClosed(() -> pools.first().setWorkers(workers));
    }

    /** Moves to other pools and routes, as {@link PoolSet#apply} does. The result is completed on the loop. */
    public CompletableFuture<Boolean> apply(PoolLayout layout) {
        CompletableFuture<PoolLayout> onLoop = new CompletableFuture<>();
        CompletableFuture<Boolean> inEffect = onLoop.thenCompose(pools::apply);
        loop.executeUnlessClosed(() -> onLoop.complete(layout));
        return inEffect;
    }

    /** Changes the first pool's most retries after errors, as a share of the jobs. */
    public void limitRetries(double retryBudget) {
        loop.executeUnlessClosed(() -> pools.first().limitRetries(retryBudget));
    }

    /** The bound that the buffers of all connections share. */
    public BufferBudget buffers() {
        return loop.buffers();
    }

    /**
     * Runs the reader on the loop, between two of its passes, and blocks until it returns. So it sees one consistent
     * moment.
     */
    public <T> T readPools(Function<PoolSet, T> reader) {
        return CompletableFuture.supplyAsync(() -> reader.apply(pools), loop).join();
    }

    /** Does what {@link #readPools} does, for the first pool. */
    public <T> T read(Function<WorkerPool, T> reader) {
        return readPools(all -> reader.apply(all.first()));
    }

    /** The time on the clock that the scheduler uses. */
    public long nowNanos() {
        return loop.nowNanos();
    }

    /**
     * From now on, also pings the workers in turn at this interval, to measure the network for a run's twin. Messages that
     * leave together wait for each other, so {@code together} should be the number of copies that are launched at once.
     */
    public void measureRoundTrips(Duration interval, int together) {
        loop.execute(() -> pingInTurn(0, together, interval.toNanos()));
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
        allWorkersJoined
                .completeOnTimeout(false, timeout.toNanos(), NANOSECONDS)
                .join();
        return readTransports(transports ->
                transports.flatMap(transport -> transport.trouble().stream()).toList());
    }

    /**
     * Takes no more jobs, and waits up to the timeout for every copy to be released. Jobs that are still open then fail.
     * Returns whether all ended in time.
     */
    public boolean drain(Duration timeout) {
        loop.execute(() -> {
            pools.drain();
            frontends.forEach(Frontend::drain);
        });
        boolean drained = await(() -> pools.isIdle() && frontendsAreIdle(), timeout);
        loop.execute(() -> {
            pools.running().forEach(pool -> pool.abandonJobs("the dispatcher stopped before the job was done"));
            frontends.forEach(Frontend::finish);
        });
        await(this::frontendsAreIdle, LAST_REPLIES_TIMEOUT);
        return drained;
    }

    /** Closes every connection at once, and stops the loop. */
    @Override
    public void close() {
        loop.executeUnlessClosed(pools::stop);
        loop.close();
    }

    /** Blocks until the condition holds on the loop, and returns false if that takes longer than the timeout. */
    private boolean await(BooleanSupplier condition, Duration timeout) {
        CompletableFuture<Boolean> met = new CompletableFuture<>();
        loop.execute(() -> {
            awaited = new Condition(condition, met);
            pools.wake();
        });
        return met.completeOnTimeout(false, timeout.toNanos(), NANOSECONDS).join();
    }

    private void checkConditions() {
        if (!allWorkersJoined.isDone() && pools.current().stream().allMatch(WorkerPool::allWorkersAreReady)) {
            allWorkersJoined.complete(true);
        }
        if (awaited != null && awaited.holds.getAsBoolean()) {
            awaited.met.complete(true);
        }
    }

    private boolean frontendsAreIdle() {
        return frontends.stream().allMatch(Frontend::isIdle);
    }

    private <T> T readTransports(Function<Stream<WorkerTransport>, T> reader) {
        return readPools(all -> reader.apply(
                all.current().stream().flatMap(pool -> pool.members().stream()).map(PoolMember::transport)));
    }

    private void pingInTurn(int first, int together, long intervalNanos) {
        List<PoolMember> members = pools.first().members();
        for (int turn = first; turn < first + together; turn++) {
            members.get(turn % members.size()).transport().measureRoundTrip();
        }
        loop.later(() -> pingInTurn(first % members.size() + 1, together, intervalNanos), intervalNanos);
    }
}
