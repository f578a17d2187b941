package dev.hedgerow.loadgen;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.load.TrafficSource;
import dev.hedgerow.core.result.JobRecord;
import dev.hedgerow.core.result.LoadReport;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import java.io.IOException;
import java.util.LongSummaryStatistics;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Sends each job when it is due, whatever became of earlier ones, and counts latency from that due time. So a target
 * that stalls cannot hide the stall by slowing the generator down.
 */
public final class LoadGenerator implements AutoCloseable {
    /** After so many the loop gets to read, or a generator that is behind would never see an answer. */
    private static final int JOBS_PER_STEP = 256;

    private static final long BLOCKED_POLL_NANOS = Nanos.PER_MILLI;
    /** Saturated jobs have no timeout, so something else must end a run whose workers are gone. */
    private static final long STALL_SECONDS = 60;

    private final Loop loop = new Loop("loadgen");
    private final StepDriver pump = new StepDriver(loop, this::step);
    private final LoadTarget target;
    private final JobSender sender;
    private final boolean saturated;
    private final long timeoutNanos;
    private final TrafficSource traffic;
    private final RunRecorder tally;
    private final RunValidator check = new RunValidator();
    private final LongSummaryStatistics roundTrips = new LongSummaryStatistics();
    private final Consumer<JobRecord> jobs;
    private final CompletableFuture<LoadReport> report = new CompletableFuture<>();

    private long tickNanos = 1;
    private long startNanos = Nanos.NEVER;
    /** Lateness up to here is the target's doing: it was not reading. */
    private long blockedUntilNanos;

    private long lastOutcomeNanos;
    private volatile double progress;

    /**
     * Prepares a run.
     *
     * @param backlog the jobs to keep in flight, if the load is saturated
     * @param jobs gets every measured job on the event loop, so it must not block
     */
    public LoadGenerator(
            LoadTarget target, LoadProfile load, int backlog, JobCohorts cohorts, Consumer<JobRecord> jobs) {
        this.target = target;
        this.jobs = jobs;
        sender = target instanceof LoadTarget.Http http
                ? new HttpSender(http, loop)
                : new TcpSender((LoadTarget.Tcp) target, loop, this::roundTrip);
        saturated = load.isSaturated();
        timeoutNanos = saturated ? Nanos.NEVER : load.timeoutNanos();
        traffic = load.start(backlog);
        tally = new RunRecorder(cohorts, saturated);
    }

    /** The schedule starts with the first connection. The future fails with an {@link IOException} if none is made. */
    public CompletableFuture<LoadReport> start() {
        return start(0);
    }

    /**
     * The same, but jobs leave together at multiples of the tick, unless that is 0. Waking is most of what a job costs, so
     * this saves processor time, and adds the wait for the tick to every latency.
     */
    public CompletableFuture<LoadReport> start(long tickNanos) {
        this.tickNanos = Math.max(1, tickNanos);
        loop.execute(this::connect);
        return report;
    }

    /** From 0 to 1. Safe from any thread. */
    public double progress() {
        return progress;
    }

    @Override
    public void close() {
        report.cancel(false);
        loop.close();
    }

    private void connect() {
        var unused = sender.open()
                .whenCompleteAsync(
                        (opened, error) -> {
                            if (error == null) {
                                startNanos = pump.wake();
                            } else {
                                report.completeExceptionally(error);
                            }
                        },
                        loop);
    }

    private void roundTrip(long nanos) {
        if (startNanos != Nanos.NEVER && traffic.isMeasuring(elapsedNanos())) {
            roundTrips.accept(nanos);
        }
    }

    private long step(long loopNanos) {
        if (report.isDone()) {
            return Nanos.NEVER;
        }
        if (!sender.keepOpen() && saturated) {
            return fail("lost the connection to " + target);
        }
        for (int sent = 0; sent < JOBS_PER_STEP && nextSendNanos() <= elapsedNanos(); sent++) {
            if (sender.isFull() && !isExpired()) {
                blockedUntilNanos = elapsedNanos() + BLOCKED_POLL_NANOS;
                return startNanos + blockedUntilNanos;
            }
            send(traffic.take());
        }
        progress = traffic.progress();
        if (traffic.isFinished()) {
            report.complete(
                    check.report(tally, new LoadReport.RoundTrips(roundTrips.getCount(), roundTrips.getAverage()))
                            .withWarnings(sender.warnings()));
            return Nanos.NEVER;
        }
        long stallNanos = saturated ? lastOutcomeNanos + STALL_SECONDS * Nanos.PER_SECOND : Nanos.NEVER;
        if (elapsedNanos() >= stallNanos) {
            return fail("no job was answered for " + STALL_SECONDS + " s");
        }
        return Nanos.plus(startNanos, Math.min(nextSendNanos(), stallNanos));
    }

    private long nextSendNanos() {
        return Nanos.plus(traffic.nextDueNanos(), Math.floorMod(-traffic.nextDueNanos(), tickNanos));
    }

    private boolean isExpired() {
        return Nanos.plus(traffic.nextDueNanos(), timeoutNanos) <= elapsedNanos();
    }

    private void send(TrafficSource.Offer offer) {
        long nowNanos = elapsedNanos();
        long latenessNanos = saturated ? 0 : Math.max(0, nowNanos - Math.max(offer.dueNanos(), blockedUntilNanos));
        JobRequest request = offer.request();
        if (request.timeoutNanos() != Nanos.NEVER) {
            long leftNanos = offer.dueNanos() + request.timeoutNanos() - nowNanos;
            if (leftNanos <= 0) {
                settle(
                        offer,
                        latenessNanos,
                        Outcome.unanswered(Status.UNSENT, "their timeout passed before they could be sent"));
                return;
            }
            request = request.withTimeout(leftNanos);
        }
        sender.send(request, outcome -> settle(offer, latenessNanos, outcome));
    }

    private void settle(TrafficSource.Offer offer, long latenessNanos, Outcome outcome) {
        if (report.isDone()) {
            return;
        }
        lastOutcomeNanos = pump.wake() - startNanos;
        long latencyNanos = lastOutcomeNanos - offer.dueNanos();
        if (outcome.status() == Status.TIMED_OUT) {
            // A server's own timeout may be the shorter one.
            latencyNanos = Math.min(latencyNanos, timeoutNanos);
        }
        // This generator aborts nothing, so a target that says so has failed the job.
        Status status = outcome.status() == Status.ABORTED ? Status.FAILED : outcome.status();
        JobRecord job = new JobRecord(offer.request().key(), offer.dueNanos(), latenessNanos, latencyNanos, status);
        if (tally.settle(traffic, offer, job)) {
            check.add(job, outcome.reason());
            jobs.accept(job);
        }
        traffic.leave(lastOutcomeNanos);
    }

    private long fail(String reason) {
        report.completeExceptionally(new IOException(reason));
        return Nanos.NEVER;
    }

    private long elapsedNanos() {
        return loop.nowNanos() - startNanos;
    }
}
