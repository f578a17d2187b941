package dev.hedgerow.lab.plan;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.lab.samples.SortedSamples;
import dev.hedgerow.lab.simulate.ClusterModel;
import java.util.Collections;
import java.util.List;
import java.util.OptionalDouble;
import java.util.OptionalInt;

/**
 * The system to plan for, and what is wanted of it.
 *
 * @param groups the workers, in order of number
 * @param need how many answers complete a job
 * @param identicalShare the share of jobs that are slow on every worker, where it was measured
 * @param givenJobs how many jobs to simulate, unless that is left to {@link #jobs}
 */
public record PlanRequest(
        List<Group> groups,
        int slots,
        double ratePerSecond,
        LatencyGoal goal,
        int need,
        int mostCopies,
        CostLimit costLimit,
        CancelSettings cancellation,
        double budget,
        OptionalDouble identicalShare,
        OptionalInt givenJobs) {
    private static final int LEAST_JOBS = 60_000;
    private static final int MOST_JOBS = 500_000;
    private static final int FEWEST_SAMPLES = 20;

    /** Workers that are alike, and their service times. */
    public record Group(int count, SortedSamples service) {}

    /** The most worker time for an average job: nanoseconds, or a factor on the baseline's. */
    public record CostLimit(double value, boolean relative) {
        public static final CostLimit NONE = new CostLimit(Double.POSITIVE_INFINITY, false);
    }

    public int workers() {
        return groups.stream().mapToInt(Group::count).sum();
    }

    /** With fewer there is no tail to speak of, and no policy is tried. */
    public boolean hasEnoughSamples() {
        return fewestSamples() >= FEWEST_SAMPLES;
    }

    /** Of any group. */
    public long fewestSamples() {
        return groups.stream().mapToLong(group -> group.service.count()).min().orElseThrow();
    }

    /** The service times of all groups together. */
    public SortedSamples pooled() {
        return SortedSamples.pool(groups.stream().map(Group::service).toList());
    }

    /** The jobs a second that keep every slot busy, with no copy to spare. */
    public double capacityPerSecond() {
        return groups.stream()
                        .mapToDouble(group -> group.count / group.service.mean())
                        .sum()
                * slots
                * Nanos.PER_SECOND
                / need;
    }

    /** The share of the slots' time that the load takes without replication. */
    public double utilisation() {
        return ratePerSecond / capacityPerSecond();
    }

    /** On equal workers, only stopping a running copy can make a job cost less than one service time. */
    public boolean isBeyondEveryPolicy() {
        return utilisation() >= 1 && groups.size() == 1 && cancellation.reach() != CancelReach.RUNNING;
    }

    /** How many jobs each simulation measures: enough for the goal, and for every slot to see many. */
    public int jobs() {
        double busySlots = Math.min(1, utilisation()) * workers() * slots;
        double wanted = Math.max(20.0 * goal.samplesNeeded(), 50 * busySlots);
        return givenJobs.orElse((int) Math.min(MOST_JOBS, Math.max(LEAST_JOBS, wanted)));
    }

    List<ClusterModel.WorkerModel> workerModels() {
        return groups.stream()
                .flatMap(group -> Collections.nCopies(
                        group.count, new ClusterModel.WorkerModel(group.service.distribution(), new Slots(slots)))
                        .stream())
                .toList();
    }
}
