package dev.hedgerow.dispatcher;

import dev.hedgerow.dispatcher.frontend.Frontend;
import dev.hedgerow.dispatcher.pool.PoolLayout;
import dev.hedgerow.dispatcher.pool.PoolObserver;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.SharedPools;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One of a {@link Dispatcher}'s event loops, with its {@link Frontend}s and its {@link PoolSet}. Other threads call it. */
final class DispatcherLoop {
    /** Something that another thread waits for, and that is checked on the loop. */
    private record Condition(BooleanSupplier holds, CompletableFuture<Boolean> met) {}

    final Loop loop;
    final PoolSet pools;
    final CompletableFuture<Boolean> allWorkersJoined = new CompletableFuture<>();

    private final List<Frontend> frontends = new CopyOnWriteArrayList<>();
    private @Nullable Condition awaited;

    DispatcherLoop(Loop loop, int index, SharedPools shared, PoolLayout layout, PoolObserver observer) {
        this.loop = loop;
        pools = new PoolSet(loop, index, shared, layout, observer, this::checkConditions);
    }

    Address open(Frontend frontend) throws IOException {
        Address opened = frontend.open(loop, pools);
        frontends.add(frontend);
        return opened;
    }

    boolean hasFrontend(Class<? extends Frontend> type) {
        return frontends.stream().anyMatch(type::isInstance);
    }

    /** Moves to other pools and routes, as {@link PoolSet#apply} does. */
    CompletableFuture<Boolean> apply(PoolLayout layout) {
        CompletableFuture<PoolLayout> onLoop = new CompletableFuture<>();
        CompletableFuture<Boolean> inEffect = onLoop.thenCompose(pools::apply);
        loop.executeUnlessClosed(() -> onLoop.complete(layout));
        return inEffect;
    }

    /** Runs the reader on the loop, between two of its passes. */
    <T> CompletableFuture<T> read(Function<PoolSet, T> reader) {
        return CompletableFuture.supplyAsync(() -> reader.apply(pools), loop);
    }

    /** Takes no more connections or jobs. The result is completed once that holds. */
    CompletableFuture<Boolean> stopTakingJobs() {
        return read(all -> {
            all.drain();
            frontends.forEach(Frontend::drain);
            return true;
        });
    }

    /** Returns a result that is completed once every copy is released and every reply is sent. */
    CompletableFuture<Boolean> whenIdle() {
        return when(() -> pools.isIdle() && frontendsAreIdle());
    }

    /** Fails the jobs that are still open, and ends the connections. The result is completed once the last replies are out. */
    CompletableFuture<Boolean> finish() {
        loop.execute(() -> {
            pools.running().forEach(pool -> pool.abandonJobs("the dispatcher stopped before the job was done"));
            frontends.forEach(Frontend::finish);
        });
        return when(this::frontendsAreIdle);
    }

    private CompletableFuture<Boolean> when(BooleanSupplier condition) {
        CompletableFuture<Boolean> met = new CompletableFuture<>();
        loop.execute(() -> {
            awaited = new Condition(condition, met);
            pools.wake();
        });
        return met;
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
}
