package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.auto.DecisionLogFilter;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.wire.ThrottledLog;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/**
 * Logs the scheduler's events that an operator should know of: rejected jobs, denied retries, workers' health, and the decisions of
 * {@code auto}. Each pool has its own, so that a flood of one pool's lines hides none of another's.
 */
final class SchedulerEventLog implements SchedulerListener {
    private final ThrottledLog health = new ThrottledLog(SchedulerEventLog.class);
    private final ThrottledLog refusals = new ThrottledLog(SchedulerEventLog.class);
    private final ThrottledLog retries = new ThrottledLog(SchedulerEventLog.class);
    private final ThrottledLog overloads = new ThrottledLog(SchedulerEventLog.class);
    private final ThrottledLog decisionLog = new ThrottledLog(SchedulerEventLog.class);

    private final Map<Integer, DecisionLogFilter> filtersByRoute = new HashMap<>();
    private final String prefix;
    private boolean wasLimiting;

    /** Makes a log whose lines all start with the prefix. */
    SchedulerEventLog(String prefix) {
        this.prefix = prefix;
    }

    @Override
    public void jobSettled(Job job) {
        if (job.status() == Status.REJECTED) {
            refusals.warning(() -> prefix + "rejected a job: " + job.outcome().reason());
        }
    }

    @Override
    public void retryDenied(Job job) {
        retries.warning(() ->
                prefix + "a failed request was not retried, because so many fail that policy.retry_budget is used up");
    }

    @Override
    public void workerFellQuiet(Worker worker) {
        health.warning(() ->
                prefix + "worker " + worker.number() + " misses its heartbeats, and gets no copies until it answers");
    }

    @Override
    public void workerTakenOut(Worker worker, long awayNanos) {
        health.warning(() -> prefix + "worker " + worker.number() + " fails more than the others, and is taken out for "
                + awayNanos / Nanos.PER_MILLI + " ms");
    }

    @Override
    public void workerBroughtBack(Worker worker) {
        health.info(() -> prefix + "worker " + worker.number() + " is tried again");
    }

    /** Logs when a limit for an overload comes and when it goes, but not each change of it. Call it about once a second. */
    void logConcurrencyLimit(OptionalInt limit) {
        if (limit.isPresent() && !wasLimiting) {
            overloads.warning(() -> prefix + "auto: the workers seem overloaded, so they get at most "
                    + limit.getAsInt() + " unanswered copies for now, and other jobs wait in the dispatcher");
        } else if (limit.isEmpty() && wasLimiting) {
            overloads.info(() -> prefix + "auto: the overload is over, and the limit on unanswered copies is lifted");
        }
        wasLimiting = limit.isPresent();
    }

    /** Forgets what was last logged about a route that has ended. */
    void forgetRoute(int route) {
        filtersByRoute.remove(route);
    }

    /** Logs each route's decision if it has changed in a way that matters. Call it about once a second. */
    void logDecisions(List<LearnedDecision> decisions, long nowNanos) {
        for (LearnedDecision decision : decisions) {
            if (filtersByRoute
                    .computeIfAbsent(decision.route(), route -> new DecisionLogFilter())
                    .shouldLog(decision, nowNanos)) {
                decisionLog.info(() -> prefix
                        + (decision.route() == 0 ? "auto: " : "auto, route " + decision.route() + ": ")
                        + decision.describe());
            }
        }
    }
}
