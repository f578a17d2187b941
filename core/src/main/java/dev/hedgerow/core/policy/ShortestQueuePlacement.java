package dev.hedgerow.core.policy;

import dev.hedgerow.core.draw.Draws;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Sends each copy to a worker with the fewest copies per slot. It keeps workers in tiers of equal load, so that finding
 * one takes no scan of them all.
 */
final class ShortestQueuePlacement implements PlacementRule {
    private final NavigableMap<Double, List<Worker>> tiers = new TreeMap<>();
    private final PerWorker<Position> positions = new PerWorker<>(worker -> new Position());

    @Override
    public @Nullable Worker next(Job job) {
        Draws draws = PlacementRule.draws(job);
        for (List<Worker> tier : tiers.values()) {
            Worker worker = PlacementRule.anyOf(tier, job, null, draws);
            if (worker != null) {
                return worker;
            }
        }
        return null;
    }

    @Override
    public void workerChanged(Worker worker) {
        Position position = positions.of(worker);
        List<Worker> tier = position.tier;
        if (tier != null) {
            Worker last = tier.remove(tier.size() - 1);
            if (last != worker) {
                tier.set(position.index, last);
                positions.of(last).index = position.index;
            } else if (tier.isEmpty()) {
                tiers.remove(position.copiesPerSlot);
            }
            position.tier = null;
        }
        if (worker.isReady()) {
            position.copiesPerSlot = worker.copiesPerSlot();
            position.tier = tiers.computeIfAbsent(position.copiesPerSlot, key -> new ArrayList<>());
            position.index = position.tier.size();
            position.tier.add(worker);
        }
    }

    /** Records where a worker is in its tier, so that it can be removed without a search. */
    private static final class Position {
        @Nullable
        List<Worker> tier;

        int index;
        double copiesPerSlot;
    }
}
