package dev.hedgerow.lab.study;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.result.WorkerDemand;
import dev.hedgerow.lab.result.CopiesCsv;
import java.io.IOException;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Optional;

/**
 * Finds the cost of a live measurement in the dispatcher's {@code copies.csv}, because the load generator sees no
 * copies.
 */
public final class MeasuredCosts {
    private MeasuredCosts() {}

    /**
     * Charges each measured job the slot time of its copies.
     *
     * @param measuredJobs the numbers of the jobs that count. The file also has those of the warm-up
     * @return a warning if a saturated load measured more throughput than its busiest worker could keep up
     */
    public static Optional<String> charge(
            Path copiesFile, Scenario scenario, LoadProfile load, BitSet measuredJobs, RunRecorder recorder)
            throws IOException {
        WorkerDemand demand = new WorkerDemand(scenario.workers().stream()
                .mapToInt(worker -> worker.slotsOrOne().count())
                .toArray());
        BitSet launchedJobs = new BitSet();
        CopiesCsv.read(copiesFile, (job, worker, heldNanos) -> {
            launchedJobs.set(job);
            demand.launched(worker);
            if (measuredJobs.get(job)) {
                recorder.charge(new DrawKey(load.seed(), load.generator(), job), heldNanos);
                demand.served(worker, heldNanos);
            }
        });
        // A running worker may have more slots than the scenario knows of.
        boolean slotsKnown =
                scenario.workers().stream().allMatch(worker -> worker.address() == null || worker.slots() != null);
        if (!load.isSaturated() || !scenario.scheduler().policy().queuesAtWorkers() || !slotsKnown) {
            return Optional.empty();
        }
        return demand.lowest(launchedJobs.cardinality())
                .filter(limit -> limit.isExceededBy(recorder))
                .map(WorkerDemand.Limit::warning);
    }
}
