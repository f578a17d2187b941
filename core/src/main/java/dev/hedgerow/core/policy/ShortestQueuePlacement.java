package dev.hedgerow.core.policy;

import dev.hedgerow.core.draw.Draws;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerSet;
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
    private final WorkerSet workers;

    ShortestQueuePlacement(WorkerSet workers) {
        this.workers = workers;
    }

    @Override
    public @Nullable Worker next(Job job) {
        Draws draws = PlacementRule.draws(job);
        if (!job.workers().isEmpty()) {
            return shortestListed(job, draws);
        }
        for (List<Worker> tier : tiers.values()) {
            Worker worker = workers.isWeighted()
                    ? PlacementRule.mostBehind(tier, job)
                    : PlacementRule.anyOf(workers, tier, job, null, draws);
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
                tiers.remove(position.load);
            }
            position.tier = null;
        }
        if (worker.isReady()) {
            position.load = worker.weightedLoad();
            position.tier = tiers.computeIfAbsent(position.load, key -> new ArrayList<>());
            position.index = position.tier.size();
            position.tier.add(worker);
        }
    }

    /** Compares the workers that the job lists, which are too few to be found by guessing in the tiers. */
    private @Nullable Worker shortestListed(Job job, Draws draws) {
        Worker best = null;
        int ties = 0;
        for (Worker worker : workers.candidatesFor(job)) {
            if (!job.accepts(worker)) {
                continue;
            }
            if (best == null || worker.weightedLoad() < best.weightedLoad()) {
                best = worker;
                ties = 1;
            } else if (worker.weightedLoad() == best.weightedLoad()
                    && (workers.isWeighted() ? worker.turn() < best.turn() : draws.below(++ties) == 0)) {
                best = worker;
            }
        }
        return best;
    }

    /** Records where a worker is in its tier, so that it can be removed without a search. */
    private static final class Position {
        @Nullable
        List<Worker> tier;

        int index;
        double load;
    }
}
