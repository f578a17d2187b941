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
 * The system to plan for, with the user's goal and limits.
 *
 * @param groups the groups of equal workers, in the order in which workers are numbered
 * @param slots how many copies each worker serves at once
 * @param need how many answers complete a job
 * @param maxCopies the most copies that a job may have at once
 * @param budget the most extra copies that may be launched, as a share of the jobs
 * @param identicalShare the share of jobs that are equally slow on every worker, if a trial measured it
 * @param givenJobs how many jobs to simulate, or empty to let {@link #jobs} decide
 */
public record PlanRequest(
        List<Group> groups,
        int slots,
        double ratePerSecond,
        LatencyGoal goal,
        int need,
        int maxCopies,
        CostLimit costLimit,
        CancelSettings cancellation,
        double budget,
        OptionalDouble identicalShare,
        OptionalInt givenJobs) {
    private static final int MIN_JOBS = 60_000;
    private static final int MAX_JOBS = 500_000;
    private static final int MIN_SAMPLES = 20;

    /** A number of equal workers, and the samples of their service time. */
    public record Group(int count, SortedSamples service) {}

    /** A limit on the mean worker time for a job: a factor on the baseline's if relative, and otherwise nanoseconds. */
    public record CostLimit(double value, boolean relative) {
        public static final CostLimit NONE = new CostLimit(Double.POSITIVE_INFINITY, false);
    }

    public int workers() {
        return groups.stream().mapToInt(Group::count).sum();
    }

    /** Whether every group has enough samples to show a tail. If not, no policy is tried. */
    public boolean hasEnoughSamples() {
        return fewestSamples() >= MIN_SAMPLES;
    }

    /** Returns the number of samples of the group that has the fewest. */
    public long fewestSamples() {
        return groups.stream().mapToLong(group -> group.service.count()).min().orElseThrow();
    }

    /** Returns the service times of all groups together. */
    public SortedSamples pooled() {
        return SortedSamples.pool(groups.stream().map(Group::service).toList());
    }

    /** Returns the rate of jobs that keeps every slot busy without any extra copy. */
    public double capacityPerSecond() {
        return groups.stream()
                        .mapToDouble(group -> group.count / group.service.mean())
                        .sum()
                * slots
                * Nanos.PER_SECOND
                / need;
    }

    /** Returns the share of the slots' time that the load takes without replication. */
    public double utilisation() {
        return ratePerSecond / capacityPerSecond();
    }

    /**
     * Whether the load is certain to overload every policy. On equal workers, only stopping a running copy can make a
     * job cost less than one service time.
     */
    public boolean isBeyondEveryPolicy() {
        return utilisation() >= 1 && groups.size() == 1 && cancellation.reach() != CancelReach.RUNNING;
    }

    /** Returns how many jobs each simulation measures: enough for the goal, and for every slot to see many. */
    public int jobs() {
        double busySlots = Math.min(1, utilisation()) * workers() * slots;
        double wanted = Math.max(20.0 * goal.samplesNeeded(), 50 * busySlots);
        return givenJobs.orElse((int) Math.min(MAX_JOBS, Math.max(MIN_JOBS, wanted)));
    }

    List<ClusterModel.WorkerModel> workerModels() {
        return groups.stream()
                .flatMap(group -> Collections.nCopies(
                        group.count, new ClusterModel.WorkerModel(group.service.distribution(), new Slots(slots)))
                        .stream())
                .toList();
    }
}
