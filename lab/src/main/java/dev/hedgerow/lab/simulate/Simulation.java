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
import dev.hedgerow.core.schedule.Worker;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One run of one load through a {@link SimulatedCluster}. Its memory is that of the jobs in the system at one time. */
public final class Simulation {
    private static final int JOBS_PER_PROGRESS = 4096;

    /**
     * What a run showed.
     *
     * @param gaveUp whether it was cut short because jobs piled up
     * @param jobsMidway the jobs in the system when half of the measured ones had been offered
     * @param jobsAtEnd the same when all had been
     * @param longestQueue the most copies for each slot that any worker held then
     * @param limit what the busiest worker allows; only for a saturated run whose copies wait at the workers
     */
    public record Result(
            RunRecorder recorder,
            OptionalDouble synchronisedShare,
            boolean gaveUp,
            long jobsMidway,
            long jobsAtEnd,
            double longestQueue,
            Optional<WorkerDemand.Limit> limit) {}

    private final LoadProfile load;
    private final long delayNanos;
    private final Consumer<JobRecord> jobs;
    private final TrafficSource traffic;
    private final RunRecorder recorder;
    private final SimulatedCluster cluster;
    private final @Nullable SynchronyMeter synchrony;
    private final @Nullable WorkerDemand demand;
    private final long giveUpAt;

    private volatile double progress;
    private long inSystem;
    private long measuredInSystem;
    private long jobsMidway;
    private long jobsAtEnd;
    private long offered;
    private double longestQueue;

    /** Every measured job goes to {@code jobs}, and {@code observer} sees the scheduler. */
    public Simulation(ClusterModel model, LoadProfile load, Consumer<JobRecord> jobs, SchedulerListener observer) {
        this(model, load, model.backlog(), jobs, observer);
    }

    /** The same with a backlog of another size, if the load is saturated. */
    public Simulation(
            ClusterModel model, LoadProfile load, int backlog, Consumer<JobRecord> jobs, SchedulerListener observer) {
        this.load = load;
        this.jobs = jobs;
        delayNanos = model.clientDelayNanos();
        traffic = load.start(backlog);
        recorder = new RunRecorder(model.scheduler().cohorts(), load.isSaturated());
        synchrony = SynchronyMeter.isDefined(model, load)
                ? new SynchronyMeter(model.workers().size())
                : null;
        giveUpAt = model.mostJobs();
        demand = load.isSaturated() && model.scheduler().policy().queuesAtWorkers()
                ? new WorkerDemand(model.workers().stream()
                        .mapToInt(worker -> worker.slots().count())
                        .toArray())
                : null;
        SchedulerListener retirements = new SchedulerListener() {
            @Override
            public void jobRetired(Job job) {
                retire(job);
            }
        };
        cluster = new SimulatedCluster(
                model, this::reply, retirements.andThen(demand == null ? observer : demand.andThen(observer)));
    }

    /** From 0 to 1, give or take a few thousand jobs. Safe from any thread. */
    public double progress() {
        return progress;
    }

    public Result run() {
        boolean gaveUp = false;
        while (!gaveUp && !isOver()) {
            long nowNanos = Math.min(cluster.nextEventNanos(), nextArrivalNanos());
            gaveUp = nowNanos == Nanos.NEVER || inSystem > giveUpAt;
            if (!gaveUp) {
                cluster.advance(nowNanos);
                while (nextArrivalNanos() <= nowNanos && inSystem <= giveUpAt) {
                    submit(traffic.take(), nowNanos);
                }
                cluster.decide();
            }
        }
        OptionalDouble share = synchrony == null ? OptionalDouble.empty() : synchrony.share();
        return new Result(
                recorder,
                share,
                gaveUp,
                jobsMidway,
                jobsAtEnd,
                longestQueue,
                demand == null ? Optional.empty() : demand.lowest(offered));
    }

    /** A backlog is left as it stands, once the measured jobs' losers have booked their cost. */
    private boolean isOver() {
        return traffic.isFinished() && (load.isSaturated() ? measuredInSystem : inSystem) == 0;
    }

    private long nextArrivalNanos() {
        return Nanos.plus(traffic.nextDueNanos(), delayNanos);
    }

    private void submit(TrafficSource.Offer offer, long nowNanos) {
        inSystem++;
        jobsAtEnd = inSystem;
        offered++;
        if (!load.isSaturated() && traffic.nextDueNanos() == Nanos.NEVER) {
            longestQueue = cluster.scheduler().fleet().ready().stream()
                    .mapToDouble(Worker::copiesPerSlot)
                    .max()
                    .orElse(0);
        }
        if (traffic.progress() <= 0.5) {
            jobsMidway = inSystem;
        }
        JobRequest request = offer.request();
        if (request.key().job() % JOBS_PER_PROGRESS == 0) {
            progress = traffic.progress();
        }
        if (request.timeoutNanos() != Nanos.NEVER) {
            // The client's timeout also covers the way to the dispatcher and back.
            request = request.withTimeout(Math.max(0, request.timeoutNanos() - 2 * delayNanos));
        }
        cluster.scheduler()
                .submit(
                        request,
                        new Visit(offer, synchrony == null ? null : synchrony.arrive(traffic, nowNanos)),
                        nowNanos);
    }

    private void reply(Job job) {
        Visit visit = job.origin(Visit.class);
        if (visit.stay != null) {
            visit.stay.end(job);
        }
        TrafficSource.Offer offer = visit.offer;
        long endNanos = Nanos.plus(cluster.nowNanos(), delayNanos);
        long latencyNanos =
                job.status() == Status.TIMED_OUT ? offer.request().timeoutNanos() : endNanos - offer.dueNanos();
        JobRecord record = new JobRecord(offer.request().key(), offer.dueNanos(), 0, latencyNanos, job.status());
        visit.measured = recorder.settle(traffic, offer, record);
        if (visit.measured) {
            measuredInSystem++;
            jobs.accept(record);
        }
    }

    /** A job stays in the backlog until its last loser is gone, or losers out of a cancel's reach could pile up. */
    private void retire(Job job) {
        inSystem--;
        traffic.leave(cluster.nowNanos());
        if (job.origin(Visit.class).measured) {
            measuredInSystem--;
            recorder.charge(job.request().key(), job.costNanos());
        }
    }

    private static final class Visit {
        final TrafficSource.Offer offer;
        final SynchronyMeter.@Nullable Stay stay;
        boolean measured;

        Visit(TrafficSource.Offer offer, SynchronyMeter.@Nullable Stay stay) {
            this.offer = offer;
            this.stay = stay;
        }
    }
}
