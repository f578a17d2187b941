package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.load.TrafficSource;
import dev.hedgerow.core.result.JobRecord;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.result.WorkerDemand;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.Comparator;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs one load through a {@link SimulatedCluster}, playing the client's part. It keeps only the jobs that are in the
 * system, so its memory does not grow with the length of the run.
 */
public final class Simulation {
    private static final int JOBS_PER_PROGRESS_UPDATE = 4096;

    /**
     * What a run showed.
     *
     * @param recorder the figures of the measured jobs
     * @param synchronisedShare the share of time in which all workers had the same workload, where that is defined
     * @param gaveUp whether it was cut short because jobs piled up
     * @param jobsMidway the jobs in the system when half of the measured ones had been offered
     * @param jobsAtEnd the jobs in the system when all had been offered
     * @param longestQueue the most copies for each slot that any worker held then
     * @param measuredNanos how long the measured part lasted
     * @param limit the throughput that the busiest workers allow; only for a saturated run whose copies wait at the
     *     workers or whose jobs have replicas
     */
    public record Result(
            RunRecorder recorder,
            OptionalDouble synchronisedShare,
            boolean gaveUp,
            long jobsMidway,
            long jobsAtEnd,
            double longestQueue,
            long measuredNanos,
            Optional<WorkerDemand.Limit> limit) {
        /** Returns the limit that the busiest workers set, if the run's throughput was above it. */
        Optional<WorkerDemand.Limit> bottleneck() {
            return limit.filter(found -> found.isExceededBy(recorder));
        }
    }

    private final LoadProfile load;
    private final long clientDelayNanos;
    private final Consumer<JobRecord> jobs;
    private final TrafficSource traffic;
    private final RunRecorder recorder;
    private final SimulatedCluster cluster;
    private final @Nullable SynchronyMeter synchrony;
    private final @Nullable WorkerDemand demand;
    private final @Nullable ReplicaDemand replicaDemand;
    private final long maxJobsInSystem;

    private volatile double progress;
    private long inSystem;
    private long measuredInSystem;
    private long jobsMidway;
    private long jobsAtEnd;
    private long offered;
    private double longestQueue;

    /** Prepares a run. {@code jobs} receives every measured job, and {@code observer} every event of the schedulers. */
    public Simulation(ClusterModel model, LoadProfile load, Consumer<JobRecord> jobs, SchedulerListener observer) {
        this(model, load, model.backlog(), jobs, observer);
    }

    /**
     * Prepares a run that keeps {@code backlog} jobs in the system if its load is saturated, instead of the usual
     * number.
     */
    public Simulation(
            ClusterModel model, LoadProfile load, int backlog, Consumer<JobRecord> jobs, SchedulerListener observer) {
        this.load = load;
        this.jobs = jobs;
        clientDelayNanos = model.clientDelayNanos();
        traffic = load.start(backlog);
        recorder = new RunRecorder(model.scheduler().cohorts(), load);
        synchrony = SynchronyMeter.isDefined(model, load)
                ? new SynchronyMeter(model.workers().size())
                : null;
        maxJobsInSystem = model.maxJobsInSystem();
        demand = load.isSaturated() && model.scheduler().policy().queuesAtWorkers()
                ? new WorkerDemand(
                        model.workers().stream().mapToInt(model::slotsOf).toArray())
                : null;
        replicaDemand = load.isSaturated() && model.isLimitedToReplicas() ? new ReplicaDemand(model) : null;
        SchedulerListener meters = demand == null ? observer : demand.andThen(observer);
        SchedulerListener retirements = new SchedulerListener() {
            @Override
            public void jobRetired(Job job) {
                retire(job);
            }
        };
        cluster = new SimulatedCluster(
                model,
                this::reply,
                retirements.andThen(replicaDemand == null ? meters : replicaDemand.andThen(meters)));
    }

    /** Returns how far the run is, from 0 to 1, give or take a few thousand jobs. Any thread may call it. */
    public double progress() {
        return progress;
    }

    /** Runs the load to its end on the calling thread. Call it only once. */
    public Result run() {
        return runUntil(() -> false);
    }

    /** Runs the load, and gives up as soon as the condition holds. */
    Result runUntil(BooleanSupplier shouldGiveUp) {
        boolean gaveUp = false;
        while (!gaveUp && !isOver()) {
            long nowNanos = Math.min(cluster.nextEventNanos(), nextArrivalNanos());
            gaveUp = nowNanos == Nanos.NEVER || inSystem > maxJobsInSystem || shouldGiveUp.getAsBoolean();
            if (!gaveUp) {
                cluster.advance(nowNanos);
                while (nextArrivalNanos() <= nowNanos && inSystem <= maxJobsInSystem) {
                    submit(traffic.take(), nowNanos);
                }
                cluster.decide();
            }
        }
        OptionalDouble share = synchrony == null ? OptionalDouble.empty() : synchrony.share();
        return new Result(
                recorder, share, gaveUp, jobsMidway, jobsAtEnd, longestQueue, traffic.measuredNanos(), lowestLimit());
    }

    private Optional<WorkerDemand.Limit> lowestLimit() {
        return Stream.concat(
                        demand == null ? Stream.empty() : demand.lowest(offered).stream(),
                        replicaDemand == null ? Stream.empty() : replicaDemand.lowest(cluster.nowNanos()).stream())
                .min(Comparator.comparingDouble(WorkerDemand.Limit::perSecond));
    }

    /**
     * Returns whether the run is done. A saturated run leaves its backlog as it stands, once the losers of the measured
     * jobs have booked their cost.
     */
    private boolean isOver() {
        return traffic.isFinished() && (load.isSaturated() ? measuredInSystem : inSystem) == 0;
    }

    private long nextArrivalNanos() {
        return Nanos.plus(traffic.nextDueNanos(), clientDelayNanos);
    }

    private void submit(TrafficSource.Offer offer, long nowNanos) {
        inSystem++;
        jobsAtEnd = inSystem;
        offered++;
        if (!load.isSaturated() && traffic.nextDueNanos() == Nanos.NEVER) {
            longestQueue = cluster.longestQueue();
        }
        if (traffic.progress() <= 0.5) {
            jobsMidway = inSystem;
        }
        JobRequest request = offer.request();
        if (request.key().job() % JOBS_PER_PROGRESS_UPDATE == 0) {
            progress = traffic.progress();
        }
        if (request.timeoutNanos() != Nanos.NEVER) {
            // The client's timeout also covers the way to the dispatcher and back.
            request = request.withTimeout(Math.max(0, request.timeoutNanos() - 2 * clientDelayNanos));
        }
        cluster.submit(request, new JobState(offer, synchrony == null ? null : synchrony.arrive(traffic, nowNanos)));
    }

    private void reply(Job job) {
        JobState state = job.owner(JobState.class);
        if (state.interval != null) {
            state.interval.end(job);
        }
        TrafficSource.Offer offer = state.offer;
        long endNanos = Nanos.plus(cluster.nowNanos(), clientDelayNanos);
        long latencyNanos =
                job.status() == Status.TIMED_OUT ? offer.request().timeoutNanos() : endNanos - offer.dueNanos();
        JobRecord record = new JobRecord(offer.request().key(), offer.dueNanos(), 0, latencyNanos, job.status());
        state.measured = recorder.settle(traffic, offer, record);
        if (state.measured) {
            measuredInSystem++;
            jobs.accept(record);
        }
    }

    /**
     * Takes a job out of the system once its last copy is released. If it left the backlog with its reply, losers that
     * a cancel cannot reach could pile up.
     */
    private void retire(Job job) {
        inSystem--;
        traffic.leave(cluster.nowNanos());
        if (job.owner(JobState.class).measured) {
            measuredInSystem--;
            recorder.charge(job.request().key(), job.costNanos());
        }
    }

    /** What the simulation keeps with each job that it has submitted. */
    private static final class JobState {
        final TrafficSource.Offer offer;
        final SynchronyMeter.@Nullable JobInterval interval;
        boolean measured;

        JobState(TrafficSource.Offer offer, SynchronyMeter.@Nullable JobInterval interval) {
            this.offer = offer;
            this.interval = interval;
        }
    }
}
