package dev.hedgerow.dispatcher.admin;

import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import dev.hedgerow.dispatcher.metrics.LiveStats.Snapshot;
import dev.hedgerow.dispatcher.metrics.SnapshotMerger;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.RouteTable;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads the state and the figures of each of a dispatcher's pools for the live page. One thread at a time uses it. */
final class PoolSampler {
    /** What {@code auto} has decided for one route. A delay that is null means never. */
    record AutoDecision(
            String route,
            String reason,
            @Nullable Double spareAfterMs,
            @Nullable Double earnedAfterMs,
            double load,
            int slowWorkers) {}

    /** A pool at its latest sample. A budget that is null allows any number of extra copies. */
    record PoolState(
            String name,
            Map<String, Long> jobs,
            int waitingJobs,
            @Nullable Double budget,
            double rollout,
            List<SlidingWindow.WorkerStats> workers,
            List<AutoDecision> auto) {}

    /**
     * The pools that get requests at one moment, in the order of the scenario.
     *
     * @param figures the figures by pool. A pool has none in its first reading
     */
    record Reading(boolean hasNamedPools, List<PoolState> pools, Map<String, SlidingWindow.WindowStats> figures) {}

    private record PoolSnapshot(
            String name, boolean hasBackends, RouteTable routes, LiveStats source, Snapshot snapshot) {}

    private record Snapshots(boolean hasNamedPools, List<PoolSnapshot> pools) {}

    private final Dispatcher dispatcher;
    private final LiveStats.Source sources;
    /** The windows by their sources, because a pool that is removed and added again counts from zero under the same name. */
    private Map<List<LiveStats>, SlidingWindow> windows = Map.of();

    PoolSampler(Dispatcher dispatcher, LiveStats.Source sources) {
        this.dispatcher = dispatcher;
        this.sources = sources;
    }

    /** Ends an interval of each pool's window. It blocks until every event loop has answered. */
    Reading read() {
        List<Snapshots> loops = dispatcher.readEveryLoop(this::snapshots);
        Snapshots snapshots = loops.get(0);
        Map<List<LiveStats>, SlidingWindow> kept = new HashMap<>();
        List<PoolState> states = new ArrayList<>();
        Map<String, SlidingWindow.WindowStats> figures = new LinkedHashMap<>();
        for (PoolSnapshot pool : snapshots.pools) {
            List<PoolSnapshot> parts = loops.stream()
                    .flatMap(loop -> loop.pools.stream())
                    .filter(part -> part.name.equals(pool.name))
                    .toList();
            List<LiveStats> key = parts.stream().map(PoolSnapshot::source).toList();
            Snapshot whole = SnapshotMerger.merge(
                            parts.stream().map(PoolSnapshot::snapshot).toList(), pool.hasBackends)
                    .packed();
            SlidingWindow window = windows.get(key);
            if (window == null) {
                window = new SlidingWindow(whole);
            } else {
                window.add(whole);
                figures.put(pool.name, window.stats());
            }
            kept.put(key, window);
            // Loops may number a route differently after reloads, so the decisions are named by the loop that made
            // them.
            RouteTable routes =
                    Collections.max(parts, Comparator.comparing(PoolSnapshot::snapshot, SnapshotMerger.BY_JOBS)).routes;
            states.add(state(pool.name, window, routes));
        }
        windows = kept;
        return new Reading(snapshots.hasNamedPools, states, figures);
    }

    private Snapshots snapshots(PoolSet set) {
        List<PoolSnapshot> pools = new ArrayList<>();
        for (WorkerPool pool : set.current()) {
            LiveStats stats = sources.of(set.loopIndex(), pool.name());
            pools.add(new PoolSnapshot(
                    pool.name(), pool.hasBackends(), set.routes(), stats, stats.snapshot(pool, dispatcher.nowNanos())));
        }
        return new Snapshots(set.hasNamedPools(), pools);
    }

    private static PoolState state(String name, SlidingWindow window, RouteTable routes) {
        Snapshot snapshot = window.latest();
        Map<String, Long> jobs = new LinkedHashMap<>();
        snapshot.jobs().forEach((outcome, count) -> jobs.put(SlidingWindow.label(outcome), count));
        return new PoolState(
                name,
                jobs,
                snapshot.waitingJobs(),
                Double.isInfinite(snapshot.budget()) ? null : snapshot.budget(),
                snapshot.rollout(),
                window.workers(),
                snapshot.decisions().stream()
                        .map(decision -> auto(decision, routes))
                        .toList());
    }

    private static AutoDecision auto(LearnedDecision decision, RouteTable routes) {
        return new AutoDecision(
                routeName(decision.route(), routes),
                decision.reason().words(),
                millis(decision.spareAfterNanos()),
                millis(decision.earnedAfterNanos()),
                decision.load(),
                decision.slowWorkers());
    }

    /**
     * Returns the route's name, or its number if the scenario has no such route: a TCP client numbers its routes as it
     * likes.
     */
    private static String routeName(int route, RouteTable routes) {
        if (route == 0) {
            return "";
        }
        HttpRoute known = routes.route(route);
        return known == null ? "route " + route : known.name();
    }

    private static @Nullable Double millis(long nanos) {
        return nanos == Nanos.NEVER ? null : (double) nanos / Nanos.PER_MILLI;
    }
}
