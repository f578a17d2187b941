package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.JobTotals;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.core.schedule.RetryCause;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.pool.PoolMember;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.RequestCounts;
import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.dispatcher.pool.RouteTable;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.wire.GrpcStatus;
import io.micrometer.core.instrument.Tags;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;

/**
 * Defines a pool's counters and gauges, and collects their values for one scrape. It runs on the dispatcher's event
 * loop, so all the values are of the same moment.
 */
final class SeriesCollector {

    private final JobTotals totals;
    private final List<SnapshotMeters.SeriesValue> values;

    /** Makes a collector that adds one pool's series to {@code values}. */
    SeriesCollector(JobTotals totals, List<SnapshotMeters.SeriesValue> values) {

        this.totals = totals;
        this.values = values;
    }

    /** Returns where a worker is. Backends may share a host and port, so a path prefix is part of that. */
    static String shownAddress(PoolMember member) {
        return member.endpoint().address() + member.endpoint().shownPath();
    }

    /** Returns the tag of the rollout's control group, or that of the jobs that the policy applies to. */
    static Tags rolloutTag(boolean isControl) {
        return Tags.of("rollout", RunRecorder.groupName(isControl));
    }

    /**
     * Adds the series of the pools that have one name. There are several while one takes over from another. The first gives
     * the settings and the workers' states, and the work in progress is that of all.
     */
    void addPool(List<WorkerPool> namesakes) {
        WorkerPool pool = namesakes.get(0);
        Scheduler scheduler = pool.scheduler();
        addRequests(pool.requests());
        addJobs(scheduler);
        addWorkInProgress(namesakes);
        addReplication();
        addRetries(scheduler);
        addGrpcCalls(pool);
        // A number that no worker has any more keeps its counters, so that their sums never fall.
        int numbers = Math.max(scheduler.fleet().size(), totals.workerCount());
        for (int number = 1; number <= numbers; number++) {
            addWorkerCounters(workerTag(number), totals.worker(number));
        }
        pool.members()
                .forEach(member -> addWorkerGauges(member, scheduler.fleet().worker(member.number())));
        List<LearnedDecision> decisions = scheduler.decisions();
        decisions.forEach(this::addDecision);
        if (!decisions.isEmpty()) {
            addConcurrencyLimit(scheduler.concurrencyLimit());
            gauge(
                    "hedgerow.auto.kinds",
                    "Shapes of request that are learned apart from the rest of their routes",
                    Tags.empty(),
                    pool.kinds().size());
        }
    }

    /** Adds the name of each route that leads to the pool, since other series know a route only by its number. */
    void addRouteNames(PoolSet set, WorkerPool pool) {
        RouteTable table = set.routes();
        for (int index = 0; index < table.routes().size(); index++) {
            HttpRoute route = table.routes().get(index);
            if (pool.equals(set.poolFor(route.pool()))) {
                Tags tags = Tags.of("route", table.numbers().get(index).toString(), "name", route.name());
                gauge("hedgerow.route.name", "What the route of this number is called", tags, 1);
            }
        }
    }

    /** Adds the series that say how requests ended for their clients. */
    void addRequests(RequestCounts requests) {
        counter(
                "hedgerow.requests",
                "Requests that have ended, with a good answer or without",
                Tags.empty(),
                requests.total());
        for (RequestError error : RequestError.values()) {
            counter(
                    "hedgerow.request.errors",
                    "Requests that got no good answer",
                    Tags.of("reason", label(error)),
                    requests.of(error));
        }
    }

    private void addWorkInProgress(List<WorkerPool> namesakes) {
        long open = 0;
        long waiting = 0;
        Map<Integer, Integer> copiesByWorker = new HashMap<>();
        for (WorkerPool pool : namesakes) {
            Scheduler scheduler = pool.scheduler();
            open += scheduler.openJobs();
            waiting += scheduler.waitingJobs();
            for (PoolMember member : pool.members()) {
                int copies = scheduler.fleet().worker(member.number()).copyCount();
                copiesByWorker.merge(member.number(), copies, Integer::sum);
            }
        }
        gauge("hedgerow.jobs.open", "Jobs admitted and not yet settled", Tags.empty(), (double) open);
        gauge("hedgerow.jobs.waiting", "Jobs that wait in the dispatcher for a slot", Tags.empty(), (double) waiting);
        copiesByWorker.forEach((number, copies) ->
                gauge("hedgerow.copies.in.flight", "Copies launched and not yet released", workerTag(number), copies));
    }

    private void addJobs(Scheduler scheduler) {
        for (Status status : JobTotals.OUTCOMES) {
            Tags outcome = Tags.of("outcome", label(status));
            counter("hedgerow.jobs", "Jobs settled", outcome, totals.jobs(status));
            for (boolean isControl : List.of(false, true)) {
                counter(
                        "hedgerow.rollout.jobs",
                        "Jobs settled, under the policy and in the control group",
                        rolloutTag(isControl).and(outcome),
                        totals.jobs(isControl).of(status));
            }
        }
        gauge(
                "hedgerow.rollout.share",
                "The share of jobs that the policy applies to",
                Tags.empty(),
                scheduler.rollout());
        gauge("hedgerow.budget.share", "The most extra copies, per job", Tags.empty(), scheduler.budget());
    }

    private void addReplication() {
        counter("hedgerow.jobs.launched", "Jobs that have had a copy", Tags.empty(), totals.launchedJobs());
        counter(
                "hedgerow.extra.copies",
                "Copies launched beyond what their jobs needed",
                Tags.empty(),
                totals.extraCopies());
        counter(
                "hedgerow.extra.wins",
                "Jobs completed with the answer of an extra copy",
                Tags.empty(),
                totals.wonByExtra());
        add(
                "hedgerow.loser.cost.seconds",
                "Slot time of the copies that lost or were cancelled",
                Tags.empty(),
                true,
                seconds(totals.loserCostNanos()));
    }

    private void addRetries(Scheduler scheduler) {
        for (RetryCause cause : RetryCause.values()) {
            counter(
                    "hedgerow.retries",
                    "Times that a job was given a copy in place of an earlier one",
                    Tags.of("cause", label(cause)),
                    totals.retries(cause));
        }
        counter(
                "hedgerow.retries.denied",
                "Retries that the retry budget had no room for",
                Tags.empty(),
                totals.deniedRetries());
        gauge(
                "hedgerow.retry.budget.share",
                "The most retries after errors, per job",
                Tags.empty(),
                scheduler.retryBudget());
    }

    private void addGrpcCalls(WorkerPool pool) {
        for (GrpcStatus status : GrpcStatus.values()) {
            counter(
                    "hedgerow.grpc.calls",
                    "gRPC calls that have ended, by the status that their clients got",
                    Tags.of("status", status.name()),
                    pool.grpcCalls().of(status));
        }
    }

    private void addWorkerCounters(Tags tags, JobTotals.WorkerTotals worker) {
        counter("hedgerow.copies.launched", "Copies launched", tags, worker.launched());
        for (Copy.Fate fate : Copy.Fate.values()) {
            counter("hedgerow.copies", "Copies released", tags.and("outcome", label(fate)), worker.released(fate));
        }
        add("hedgerow.cost.seconds", "Slot time of the copies released", tags, true, seconds(worker.heldNanos()));
        counter("hedgerow.worker.takeouts", "Times that it was taken out for its errors", tags, worker.takenOut());
    }

    private void addWorkerGauges(PoolMember member, Worker worker) {
        Tags tags = workerTag(member.number());
        gauge(
                "hedgerow.worker.address",
                "Where the worker of this number is",
                tags.and("address", shownAddress(member)),
                1);
        gauge("hedgerow.worker.ready", "1 if the worker takes new copies", tags, worker.isReady() ? 1 : 0);
        gauge("hedgerow.worker.taken.out", "1 while it is taken out for its errors", tags, worker.isTakenOut() ? 1 : 0);
        gauge(
                "hedgerow.worker.used.last",
                "1 while it gets a copy only if no other worker can take it",
                tags,
                worker.isUsedLast() ? 1 : 0);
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

    private void addDecision(LearnedDecision decision) {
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
        for (LearnedDecision.Reason reason : LearnedDecision.Reason.values()) {
            gauge(
                    "hedgerow.auto.reason",
                    "1 for the reason of the present decision",
                    tags.and("reason", reason.label()),
                    reason == decision.reason() ? 1 : 0);
        }
        gauge("hedgerow.auto.load", "The share of the capacity that the jobs need", Tags.empty(), decision.load());
        gauge(
                "hedgerow.auto.slow.workers",
                "Workers that are used last, for being slow",
                Tags.empty(),
                decision.slowWorkers());
    }

    private void addConcurrencyLimit(OptionalInt limit) {
        gauge(
                "hedgerow.auto.concurrency.limit",
                "The most unanswered copies that the workers may hold in an overload",
                Tags.empty(),
                limit.isPresent() ? limit.getAsInt() : Double.POSITIVE_INFINITY);
    }

    private static Tags workerTag(int number) {
        return Tags.of("worker", Integer.toString(number));
    }

    private void counter(String name, String description, Tags tags, long count) {
        add(name, description, tags, true, (double) count);
    }

    private void gauge(String name, String description, Tags tags, double value) {
        add(name, description, tags, false, value);
    }

    private void add(String name, String description, Tags tags, boolean isCounter, double value) {
        values.add(
                new SnapshotMeters.SeriesValue(new SnapshotMeters.SeriesId(name, tags), description, isCounter, value));
    }

    private static double seconds(long nanos) {
        return nanos == Nanos.NEVER ? Double.POSITIVE_INFINITY : (double) nanos / Nanos.PER_SECOND;
    }

    private static String label(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT);
    }
}
