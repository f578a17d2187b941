package dev.hedgerow.dispatcher.metrics;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyDecision;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.pool.PoolMember;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * A dispatcher's meters. Counters and gauges show a snapshot that the loop takes in one go, so that in every scrape
 * copies launched = won + lost + cancelled + failed + in flight.
 */
public final class DispatcherMeters implements SchedulerListener {
    private final MeterRegistry registry;
    private final JobTotals totals = new JobTotals();
    private final Timer latency;
    private final Timer policyLatency;
    private final Timer controlLatency;
    private final Timer wait;

    /** The registry decides the timers' buckets. */
    public DispatcherMeters(MeterRegistry registry) {
        this.registry = registry;
        latency = timer(
                "hedgerow.job.latency", "From arrival at the dispatcher until the answer or the timeout", Tags.empty());
        wait = timer("hedgerow.copy.wait", "Time in a worker's queue, of copies that started", Tags.empty());
        policyLatency = rolloutLatency(false);
        controlLatency = rolloutLatency(true);
    }

    /** Shows the dispatcher that this listens to. Run the result before each scrape. */
    public Runnable watch(Dispatcher dispatcher) {
        SnapshotMeters snapshot = new SnapshotMeters(registry);
        return () -> snapshot.show(dispatcher.read(pool -> new Reading(pool).figures));
    }

    @Override
    public void copyLaunched(Copy copy) {
        totals.copyLaunched(copy);
    }

    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        totals.copyReleased(copy, release);
        if (release.started()) {
            wait.record(release.waitNanos(), NANOSECONDS);
        }
    }

    @Override
    public void jobSettled(Job job) {
        totals.jobSettled(job);
        if (JobTotals.hasLatency(job)) {
            long nanos = job.settledNanos() - job.arrivalNanos();
            latency.record(nanos, NANOSECONDS);
            (job.isControl() ? controlLatency : policyLatency).record(nanos, NANOSECONDS);
        }
    }

    @Override
    public void workerTakenOut(Worker worker, long awayNanos) {
        totals.workerTakenOut(worker, awayNanos);
    }

    private Timer rolloutLatency(boolean isControl) {
        return timer(
                "hedgerow.rollout.latency",
                "Job latency, under the policy and in the control group",
                rollout(isControl));
    }

    private Timer timer(String name, String description, Tags tags) {
        return Timer.builder(name).description(description).tags(tags).register(registry);
    }

    private static Tags rollout(boolean isControl) {
        return Tags.of("rollout", RunRecorder.groupName(isControl));
    }

    private static double seconds(long nanos) {
        return nanos == Nanos.NEVER ? Double.POSITIVE_INFINITY : (double) nanos / Nanos.PER_SECOND;
    }

    private static String label(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT);
    }

    /** Every figure, as of one moment on the loop. */
    private final class Reading {
        final List<SnapshotMeters.Figure> figures = new ArrayList<>();

        Reading(WorkerPool pool) {
            Scheduler scheduler = pool.scheduler();
            jobs(scheduler);
            replication();
            // A number that is free keeps its counters, so that their sums never fall.
            for (int number = 1; number <= scheduler.fleet().size(); number++) {
                counters(tags(number), totals.worker(number));
            }
            pool.members().forEach(member -> gauges(member, scheduler.fleet().worker(member.number())));
            scheduler.decisions().forEach(this::decision);
        }

        private void jobs(Scheduler scheduler) {
            for (Status status : JobTotals.OUTCOMES) {
                Tags outcome = Tags.of("outcome", label(status));
                counter("hedgerow.jobs", "Jobs settled", outcome, totals.jobs(status));
                for (boolean isControl : List.of(false, true)) {
                    counter(
                            "hedgerow.rollout.jobs",
                            "Jobs settled, under the policy and in the control group",
                            rollout(isControl).and(outcome),
                            totals.jobs(isControl).of(status));
                }
            }
            gauge("hedgerow.jobs.open", "Jobs admitted and not yet settled", Tags.empty(), scheduler.openJobs());
            gauge(
                    "hedgerow.jobs.waiting",
                    "Jobs that wait in the dispatcher for a slot",
                    Tags.empty(),
                    scheduler.waitingJobs());
            gauge(
                    "hedgerow.rollout.share",
                    "The share of jobs that the policy applies to",
                    Tags.empty(),
                    scheduler.rollout());
            gauge("hedgerow.budget.share", "The most extra copies, per job", Tags.empty(), scheduler.budget());
        }

        private void replication() {
            counter("hedgerow.jobs.launched", "Jobs that have had a copy", Tags.empty(), totals.launchedJobs);
            counter(
                    "hedgerow.extra.copies",
                    "Copies launched beyond what their jobs needed",
                    Tags.empty(),
                    totals.extraCopies);
            counter(
                    "hedgerow.extra.wins",
                    "Jobs completed with the answer of an extra copy",
                    Tags.empty(),
                    totals.wonByExtra);
            add(
                    "hedgerow.loser.cost.seconds",
                    "Slot time of the copies that lost or were cancelled",
                    Tags.empty(),
                    true,
                    seconds(totals.loserCostNanos));
        }

        private void counters(Tags tags, JobTotals.OfWorker worker) {
            counter("hedgerow.copies.launched", "Copies launched", tags, worker.launched);
            for (Copy.Fate fate : Copy.Fate.values()) {
                counter("hedgerow.copies", "Copies released", tags.and("outcome", label(fate)), worker.fates.of(fate));
            }
            add("hedgerow.cost.seconds", "Slot time of the copies released", tags, true, seconds(worker.heldNanos));
            counter("hedgerow.worker.takeouts", "Times that it was taken out for its errors", tags, worker.takenOut);
        }

        private void gauges(PoolMember member, Worker worker) {
            Tags tags = tags(member.number());

            gauge(
                    "hedgerow.worker.address",
                    "Where the worker of this number is",
                    tags.and("address", member.endpoint().address().toString()),
                    1);
            gauge("hedgerow.copies.in.flight", "Copies launched and not yet released", tags, worker.copyCount());
            gauge("hedgerow.worker.ready", "1 if the worker takes new copies", tags, worker.isReady() ? 1 : 0);
            gauge(
                    "hedgerow.worker.taken.out",
                    "1 while it is taken out for its errors",
                    tags,
                    worker.isTakenOut() ? 1 : 0);
            gauge("hedgerow.worker.share.slots", "This dispatcher's share of the worker's slots", tags, worker.slots());
            gauge(
                    "hedgerow.worker.reported.running",
                    "Copies in slots, for all dispatchers",
                    tags,
                    member.transport().runningCopies());
            gauge(
                    "hedgerow.worker.reported.queued",
                    "Copies in its queue, for all dispatchers",
                    tags,
                    member.transport().queuedCopies());
            gauge(
                    "hedgerow.worker.round.trip.seconds",
                    "Of the last heartbeat",
                    tags,
                    seconds(member.transport().lastRoundTripNanos()));
        }

        private void decision(PolicyDecision decision) {
            Tags tags = Tags.of("route", Integer.toString(decision.route()));
            gauge(
                    "hedgerow.auto.spare.after.seconds",
                    "The age at which a job gets a copy on an idle slot",
                    tags,
                    seconds(decision.spareAfterNanos()));
            gauge(
                    "hedgerow.auto.earned.after.seconds",
                    "The age at which a job gets a copy ahead of waiting jobs",
                    tags,
                    seconds(decision.earnedAfterNanos()));
            gauge(
                    "hedgerow.auto.freshness",
                    "1 where a second copy is a fresh draw, 0 where it is as slow",
                    tags,
                    decision.freshness());
            for (PolicyDecision.Reason reason : PolicyDecision.Reason.values()) {
                gauge(
                        "hedgerow.auto.reason",
                        "1 for the reason of the present decision",
                        tags.and("reason", reason.label()),
                        reason == decision.reason() ? 1 : 0);
            }
            gauge("hedgerow.auto.load", "The share of all slots that the jobs need", Tags.empty(), decision.load());
            gauge(
                    "hedgerow.auto.slow.workers",
                    "Workers that are used last, for being slow",
                    Tags.empty(),
                    decision.slowWorkers());
        }

        private Tags tags(int number) {
            return Tags.of("worker", Integer.toString(number));
        }

        private void counter(String name, String description, Tags tags, long count) {
            add(name, description, tags, true, (double) count);
        }

        private void gauge(String name, String description, Tags tags, double value) {
            add(name, description, tags, false, value);
        }

        private void add(String name, String description, Tags tags, boolean isCounter, double value) {
            figures.add(new SnapshotMeters.Figure(new SnapshotMeters.Id(name, tags), description, isCounter, value));
        }
    }
}
