package dev.hedgerow.dispatcher.benefit;

import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.benefit.PoolBenefit.RouteBenefit;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.RouteTable;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/**
 * Reads the recorders of all a dispatcher's pools and event loops, and tells them the settings in force. Any thread but an
 * event loop may read. One must do so every second, so that the recorders notice a reload.
 */
public final class BenefitReader {
    /** How many routes are counted apart, over all pools and loops together. Each pool on each loop has an equal part. */
    private static final int MAX_ROUTE_WINDOWS = 512;

    /** The pools in the order of the scenario, and whether that names them. */
    public record Reading(boolean hasNamedPools, List<PoolBenefit> pools) {}

    /** What a pool's figures depend on. A pool that gets another policy has another scheduler. */
    private record Settings(Scheduler scheduler, double rollout, double budget, Map<Integer, HttpRoute> routes) {}

    private record RouteTally(String id, String name, BenefitTally tally) {}

    /** The tallies of one pool on one loop. */
    private record PoolTallies(String name, double rollout, long coveredNanos, List<RouteTally> routes) {}

    private record LoopTallies(boolean hasNamedPools, List<PoolTallies> pools) {}

    private final Dispatcher dispatcher;
    private final BiFunction<Integer, String, BenefitRecorder> recorders;

    /** Makes a reader that finds each recorder by the index of its loop and the name of its pool. */
    public BenefitReader(Dispatcher dispatcher, BiFunction<Integer, String, BenefitRecorder> recorders) {
        this.dispatcher = dispatcher;
        this.recorders = recorders;
    }

    /** Returns the present figures. It blocks until every event loop has answered. */
    public Reading read() {
        List<LoopTallies> loops = dispatcher.readEveryLoop(set -> new LoopTallies(
                set.hasNamedPools(),
                set.current().stream().map(pool -> talliesOf(pool, set)).toList()));
        return new Reading(
                loops.get(0).hasNamedPools,
                loops.get(0).pools.stream().map(pool -> merge(pool, loops)).toList());
    }

    private PoolTallies talliesOf(WorkerPool pool, PoolSet set) {
        RouteTable table = set.routes();
        Map<Integer, HttpRoute> routes = new HashMap<>();
        for (int index = 0; index < table.routes().size(); index++) {
            if (pool.equals(set.poolFor(table.routes().get(index).pool()))) {
                routes.put(table.numbers().get(index), table.routes().get(index));
            }
        }
        Scheduler scheduler = pool.scheduler();
        long nowNanos = dispatcher.nowNanos();
        BenefitRecorder recorder = recorders.apply(set.loopIndex(), pool.name());
        recorder.follow(
                new Settings(scheduler, scheduler.rollout(), scheduler.budget(), routes),
                scheduler.rollout(),
                MAX_ROUTE_WINDOWS / (set.loopCount() * set.current().size()),
                nowNanos);
        List<RouteTally> tallies = new ArrayList<>();
        recorder.tallies(nowNanos).forEach((route, tally) -> {
            if (route == BenefitRecorder.FURTHER_ROUTES) {
                tallies.add(new RouteTally("further", "further routes", tally));
            } else {
                // A TCP client numbers its routes as it likes, and may use the number of another pool's route.
                String unnamed = route == 0 ? "jobs without a route" : "route " + route;
                String name = routes.containsKey(route) ? table.label(route) : unnamed;
                tallies.add(new RouteTally(route.toString(), name, tally));
            }
        });
        return new PoolTallies(pool.name(), scheduler.rollout(), recorder.coveredNanos(nowNanos), tallies);
    }

    /**
     * Adds up a pool's tallies over the loops, but for any that a reload has left with another rollout for a moment. Routes are
     * matched by name, since loops may number them differently after reloads.
     */
    private static PoolBenefit merge(PoolTallies first, List<LoopTallies> loops) {
        BenefitTally all = new BenefitTally();
        Map<String, RouteTally> byName = new LinkedHashMap<>();
        loops.stream()
                .flatMap(loop -> loop.pools.stream())
                .filter(pool -> pool.name.equals(first.name) && pool.rollout == first.rollout)
                .flatMap(pool -> pool.routes.stream())
                .forEach(route -> {
                    all.addAll(route.tally);
                    RouteTally earlier = byName.putIfAbsent(route.name, route);
                    if (earlier != null) {
                        earlier.tally.addAll(route.tally);
                    }
                });
        return new PoolBenefit(
                first.name,
                first.rollout,
                first.coveredNanos / Nanos.PER_SECOND,
                BenefitEstimate.of(all, first.rollout),
                byName.values().stream()
                        .map(route ->
                                new RouteBenefit(route.id, route.name, BenefitEstimate.of(route.tally, first.rollout)))
                        .toList());
    }
}
