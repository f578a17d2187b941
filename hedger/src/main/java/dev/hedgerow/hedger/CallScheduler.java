package dev.hedgerow.hedger;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.kind.KindTable;
import dev.hedgerow.core.kind.NameHash;
import dev.hedgerow.core.result.JobTotals;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.core.schedule.LocalQueue;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.hedger.Attempt.Verdict;
import dev.hedgerow.hedger.FollowupTasks.Allowance;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Turns calls into the scheduler's jobs, and its effects into {@link FollowupTasks}. It makes no scheduling decision, runs no user code
 * and reads no clock. Its {@link SchedulerDriver} holds the lock around every use.
 */
final class CallScheduler<R> implements SchedulerEffects {
    static final String CLOSED = "the hedger is closed";
    static final String NO_REPLICAS = "the hedger has no replica";

    private static final String ATTEMPT_FAILED = "an attempt failed";
    private static final String NO_THREAD = "the executor refused the attempt";
    private static final int ROUTE = 0;

    /** A job that states its need fails when too few workers are left, whereas one that does not waits for more. */
    private static final Terms ONE_ANSWER = new Terms(1, List.of(), ROUTE);

    private final HedgerSettings<R> settings;
    private final FollowupTasks followups;
    private final JobTotals totals = new JobTotals();
    private final KindTable kinds = new KindTable();
    private final Scheduler scheduler;
    private final ReplicaTable<R> replicas;
    private long nowNanos;
    private long calls;
    private boolean isClosed;

    CallScheduler(HedgerSettings<R> settings, FollowupTasks followups) {
        this.settings = settings;
        this.followups = followups;
        scheduler = new Scheduler(settings.scheduler(), this, totals);
        replicas = new ReplicaTable<>(scheduler, settings, followups);
        if (settings.watchesSilence()) {
            scheduler.watchSilence(nowNanos);
        }
    }

    ReplicaTable<R> replicas() {
        return replicas;
    }

    Scheduler scheduler() {
        return scheduler;
    }

    int kindCount() {
        return kinds.size();
    }

    Optional<LearnedDecision> decision() {
        return scheduler.decisions().stream().findFirst();
    }

    HedgerStats stats() {
        List<HedgerStats.WorkerState> workers = replicas.states();
        return new HedgerStats(totals.snapshot(workers.size()), workers, scheduler.openJobs(), scheduler.waitingJobs());
    }

    long nowNanos() {
        return nowNanos;
    }

    /** Sets the time of a step. Threads read the clock before they get the lock, so a later step may bring an earlier time. */
    void advanceTo(long nanos) {
        nowNanos = Math.max(nowNanos, nanos);
    }

    void submit(HedgedCall<R, ?, ?> call) {
        followups.begin(call, Allowance.FIRST_ATTEMPT);
        CallOptions<?> options = call.options;
        JobRequest request = new JobRequest(
                new DrawKey(settings.seed(), 0, calls++),
                1,
                options.timeoutNanos,
                options.repeatable,
                Payload.EMPTY,
                termsOf(call));
        String refusal = refusal();
        call.job = refusal == null
                ? scheduler.submit(request, kindOf(options.kind), options.key, /* isUploading= */ false, call, nowNanos)
                : scheduler.reject(request, call, refusal, nowNanos);
    }

    void abort(HedgedCall<R, ?, ?> call) {
        followups.begin(call, Allowance.CLEAN_UP);
        scheduler.abort(requireNonNull(call.job), nowNanos);
    }

    <T extends @Nullable Object> void attemptEnded(Attempt<R, T> attempt) {
        HedgedCall<R, T, ?> call = attempt.call;
        followups.begin(call, Allowance.NOTHING_ELSE);
        if (attempt.isOver || attempt.copy().job().isSettled()) {
            followups.addOwn(call, attempt::discardResult);
        } else {
            Attempt<R, T> unwanted = call.keep(attempt);
            if (unwanted != null) {
                followups.cleanUp(call, unwanted::discardResult);
            }
        }
        if (!attempt.isOver) {
            attempt.isOver = true;
            report(attempt);
        }
    }

    void close() {
        isClosed = true;
        scheduler.abandon(CLOSED, nowNanos);
    }

    /** Lets the scheduler and the queues act until nothing is left to do now. */
    void decide() {
        do {
            scheduler.decide(nowNanos);
        } while (replicas.advance(nowNanos));
    }

    /** The time by which {@link #decide} must be called again. With no call open, nothing is urgent. */
    long nextDeadlineNanos() {
        return scheduler.openJobs() == 0 ? Nanos.NEVER : scheduler.nextDeadlineNanos();
    }

    @Override
    public void launch(Copy copy) {
        Replica<R> replica = replicas.of(copy.worker());
        replica.queue.launch(new Attempt<>(copy, callOf(copy.job()), replica), nowNanos);
    }

    @Override
    public void cancel(Copy copy, CancelReach reach, long delayNanos) {
        replicas.of(copy.worker()).queue.cancel(copy, reach, delayNanos, nowNanos);
    }

    @Override
    public void hold(Copy copy, long delayNanos) {
        replicas.of(copy.worker()).queue.hold(copy, delayNanos);
    }

    @Override
    public void reply(Job job) {
        HedgedCall<R, ?, ?> call = callOf(job);
        call.isAbandoned = isClosed;
        followups.deliver(call);
    }

    private void report(Attempt<R, ?> attempt) {
        LocalQueue<Attempt<R, ?>> queue = attempt.replica.queue;
        Verdict verdict = requireNonNull(attempt.verdict);
        if (attempt.pushbackNanos > 0) {
            queue.pushBack(attempt, attempt.pushbackNanos, nowNanos);
        }
        switch (verdict) {
            case ANSWER -> queue.answered(attempt, Payload.EMPTY, nowNanos);
            case FAILED_RESULT, ERROR -> queue.failed(attempt, ATTEMPT_FAILED, /* isFinal= */ false, nowNanos);
            case FINAL_ERROR -> queue.failed(attempt, ATTEMPT_FAILED, /* isFinal= */ true, nowNanos);
            case UNSENT -> queue.neverArrived(attempt);
            case REFUSED -> {
                queue.neverArrived(attempt);
                queue.failedLocally(attempt, NO_THREAD, nowNanos);
            }
        }
        queue.finished(attempt, nowNanos);
    }

    /** Returns why a new call cannot be taken, or null. The scheduler has the same limit, but would speak of a dispatcher. */
    private @Nullable String refusal() {
        int maxCalls = settings.scheduler().queueLimit().orElseThrow();
        if (isClosed) {
            return CLOSED;
        } else if (scheduler.openJobs() >= maxCalls) {
            return "the hedger already has its limit of " + maxCalls + " calls";
        }
        return replicas.listed().isEmpty() && !settings.waitsForReplicas() ? NO_REPLICAS : null;
    }

    private Terms termsOf(HedgedCall<R, ?, ?> call) {
        Terms terms = settings.waitsForReplicas() ? Terms.NONE : ONE_ANSWER;
        return call.need() == 1 ? terms : new Terms(call.need(), terms.workers(), terms.route());
    }

    private int kindOf(@Nullable String kind) {
        return kind == null
                ? Job.COMMON_KIND
                : kinds.kindOfExactName(ROUTE, NameHash.extend(0, kind.hashCode()), nowNanos);
    }

    @SuppressWarnings("unchecked") // Only submit gives the scheduler jobs, and it makes calls their owners.
    private HedgedCall<R, ?, ?> callOf(Job job) {
        return job.owner(HedgedCall.class);
    }
}
