package dev.hedgerow.dispatcher.admin;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.dispatcher.frontend.TcpFrontend;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import dev.hedgerow.dispatcher.metrics.LiveStats.Snapshot;
import dev.hedgerow.dispatcher.metrics.SnapshotMerger;
import dev.hedgerow.dispatcher.metrics.WorkerSnapshot;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.RequestCounts;
import dev.hedgerow.dispatcher.pool.RouteTable;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import java.util.ArrayList;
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

    /**
     * A pool at its latest sample. A budget that is null allows any number of extra copies.
     *
     * @param stuckS for how many seconds jobs have been open without any ending
     * @param takesTcpJobs whether jobs come in Hedgerow's own protocol, which unlike HTTP requests wait for missing workers
     */
    record PoolState(
            String name,
            Map<String, Long> jobs,
            int waitingJobs,
            @Nullable Double budget,
            double rollout,
            List<SlidingWindow.WorkerStats> workers,
            List<AutoDecision> auto,
            RequestWindow.RequestStats requests,
            LiveStats.Pressure pressure,
            long stuckS,
            int need,
            boolean takesTcpJobs) {}

    /**
     * The pools that get requests at one moment, in the order of the scenario.
     *
     * @param figures the figures by pool. A pool has none in its first reading
     * @param withoutPool the requests that ended before they had a pool
     * @param withoutPoolPerS their rate since the last reading
     */
    record Reading(
            boolean hasNamedPools,
            List<PoolState> pools,
            Map<String, SlidingWindow.WindowStats> figures,
            RequestWindow.RequestStats withoutPool,
            double withoutPoolPerS,
            boolean isDraining,
            boolean takesHttpRequests) {}

    private record PoolSnapshot(
            String name,
            boolean hasBackends,
            int need,
            boolean isDefault,
            RouteTable routes,
            LiveStats source,
            Snapshot snapshot) {}

    private record Snapshots(
            boolean hasNamedPools, boolean isDraining, RequestCounts withoutPool, List<PoolSnapshot> pools) {}

    private final Dispatcher dispatcher;
    private final LiveStats.Source sources;
    private final RequestWindow withoutPool = new RequestWindow();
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
            states.add(state(pool, window, decisions(parts, whole)));
        }
        windows = kept;
        withoutPool.add(
                dispatcher.nowNanos(),
                RequestCounts.sumOf(loops.stream().map(Snapshots::withoutPool).toList()));
        return new Reading(
                snapshots.hasNamedPools,
                states,
                figures,
                withoutPool.stats(),
                withoutPool.perSecond().values().stream()
                        .mapToDouble(Double::doubleValue)
                        .sum(),
                snapshots.isDraining,
                dispatcher.hasFrontend(HttpFrontend.class));
    }

    private Snapshots snapshots(PoolSet set) {
        List<PoolSnapshot> pools = new ArrayList<>();
        for (WorkerPool pool : set.current()) {
            LiveStats stats = sources.of(set.loopIndex(), pool.name());
            pools.add(new PoolSnapshot(
                    pool.name(),
                    pool.hasBackends(),
                    pool.need(),
                    pool.equals(set.defaultPool()),
                    set.routes(),
                    stats,
                    stats.snapshot(pool, dispatcher.nowNanos())));
        }
        return new Snapshots(
                set.hasNamedPools(), set.isDraining(), set.requestsWithoutPool().copy(), pools);
    }

    private PoolState state(PoolSnapshot pool, SlidingWindow window, List<AutoDecision> decisions) {
        Snapshot snapshot = window.latest();
        Map<String, Long> jobs = new LinkedHashMap<>();
        snapshot.jobs().forEach((outcome, count) -> jobs.put(SlidingWindow.label(outcome), count));
        return new PoolState(
                pool.name,
                jobs,
                snapshot.waitingJobs(),
                Double.isInfinite(snapshot.budget()) ? null : snapshot.budget(),
                snapshot.rollout(),
                window.workers(),
                decisions,
                window.requests(),
                snapshot.pressure(),
                window.stuckSeconds(),
                pool.need,
                pool.isDefault && dispatcher.hasFrontend(TcpFrontend.class));
    }

    /**
     * Returns each route's decision on the busiest loop that has had a job on it. Loops may number a route differently after
     * reloads, so a decision is named by the loop that made it.
     */
    private static List<AutoDecision> decisions(List<PoolSnapshot> parts, Snapshot whole) {
        Map<String, AutoDecision> byRoute = new LinkedHashMap<>();
        parts.stream()
                .sorted(Comparator.comparing(PoolSnapshot::snapshot, SnapshotMerger.BY_JOBS.reversed()))
                .flatMap(part -> part.snapshot.decisions().stream().map(decision -> auto(decision, part.routes, whole)))
                .forEach(decision -> byRoute.putIfAbsent(decision.route, decision));
        return byRoute.values().stream()
                .sorted(Comparator.comparing(AutoDecision::route))
                .toList();
    }

    private static AutoDecision auto(LearnedDecision decision, RouteTable routes, Snapshot pool) {
        String veto = vetoOfCopies(decision, pool);
        return new AutoDecision(
                routes.label(decision.route()),
                veto != null ? veto : decision.reason().words(),
                veto != null ? null : millis(decision.spareAfterNanos()),
                veto != null ? null : millis(decision.earnedAfterNanos()),
                decision.load(),
                decision.slowWorkers());
    }

    /** Names what rules out extra copies at present, or returns null if nothing does. */
    private static @Nullable String vetoOfCopies(LearnedDecision decision, Snapshot pool) {
        if (pool.rollout() == 0) {
            return "policy.rollout is 0%";
        } else if (pool.budget() == 0) {
            return "policy.budget is 0%";
        } else if (decision.reason() == LearnedDecision.Reason.BUDGET && decision.spareAfterNanos() == Nanos.NEVER) {
            return "the budget has no room for one at present";
        } else if (decision.reason() != LearnedDecision.Reason.CANNOT_COPY) {
            return null;
        }
        long ready = pool.workers().stream()
                .filter(worker -> worker.condition().state() == WorkerSnapshot.WorkerState.READY)
                .count();
        return ready < 2
                ? "fewer than two workers are ready"
                : "its recent jobs may not run twice, have only one replica, or were left out by policy.rollout";
    }

    private static @Nullable Double millis(long nanos) {
        return nanos == Nanos.NEVER ? null : (double) nanos / Nanos.PER_MILLI;
    }
}
