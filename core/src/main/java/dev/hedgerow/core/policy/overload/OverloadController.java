package dev.hedgerow.core.policy.overload;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.overload.OverloadDetector.Evidence;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.WaitingJobs;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the queue of an overloaded pool in the dispatcher, where jobs can be refused, and out of the workers, where they
 * would be served after their clients had left.
 *
 * <p>Ordinarily there is no limit, so a burst passes at once. When the {@link OverloadDetector} suspects an overload, a
 * {@link ConcurrencyLimit} is put on the {@link PendingCopies}, and a {@link LoadShedder} watches the jobs that it holds
 * back. The limit is lifted once jobs no longer wait for it, or an answer disproves the overload. Jobs without a timeout can never be late, and so are no sign
 * of an overload. Nor are those whose clients are still sending.
 *
 * <p>The held jobs of clients that have left would keep an overload going after its cause. So only as many of them run at
 * once as there are workers, also after the limit is lifted, until no job waits.
 */
public final class OverloadController {
    /** The limit is lifted when no job has had a noticeable wait for this long. */
    private static final long CALM_NANOS = 2 * Nanos.PER_SECOND;

    private final PolicyContext context;
    private final LongSupplier room;
    private final JobFlow flow = new JobFlow();
    private final OverloadDetector detector = new OverloadDetector(flow);
    private final @Nullable LoadShedder shedder;

    /** Set while there is a limit. */
    private @Nullable PendingCopies pending;

    /** The unanswered copies that were launched after their clients had left. */
    private final Set<Copy> unwantedCopies = new HashSet<>();
    /** Whether the jobs of clients that have left are sent only a few at a time: from an overload's start until no job waits. */
    private boolean throttlesUnwantedCopies;

    private @Nullable Job canaryJob;
    private long lastWaitNanos;
    private long nextDeadlineNanos = Nanos.NEVER;

    /**
     * Creates the controller of one scheduler.
     *
     * @param room gives the number of copies that the workers are known to run at full speed
     * @param shedsLoad whether to refuse jobs long before their timeouts, because those are not the clients' own
     */
    public OverloadController(PolicyContext context, LongSupplier room, boolean shedsLoad) {
        this.context = context;
        this.room = room;
        shedder = shedsLoad ? new LoadShedder(context, flow) : null;
    }

    /** The most unanswered copies that the workers may hold now, if there is a limit. */
    public OptionalInt limit() {
        return pending == null
                ? OptionalInt.empty()
                : OptionalInt.of(pending.limit().maxCopies());
    }

    public boolean isLimiting() {
        return pending != null;
    }

    /** Whether the limit has room for an extra copy. */
    public boolean allowsExtraCopy() {
        return pending == null || pending.size() < pending.limit().maxCopies();
    }

    /**
     * Whether the limit has room for a copy that this waiting job needs. The job of a client that has closed may take only
     * a place that is known to slow no other copy.
     */
    public boolean allows(Job job) {
        if (throttlesUnwantedCopies
                && job.hasClientLeft()
                && unwantedCopies.size() >= context.fleet().ready().size()) {
            return false;
        }
        if (pending == null) {
            return true;
        }
        int limit = pending.limit().maxCopies();
        if (job.hasClientClosed()) {
            return pending.size() < Math.min(limit, room.getAsLong());
        }
        return pending.size() < limit
                || (job.hasAffinity() ? hasUnusedShare(job, pending) : mayPassPinnedJob(job, pending));
    }

    /**
     * Returns the worker for the job while there is a limit, or null if none has a free slot for it. Streams are left out
     * of the choice, or a worker that held many would get no share of the limit.
     */
    public @Nullable Worker workerFor(Job job) {
        return pending == null
                ? null
                : pending.leastBusyFor(job, context.fleet().candidatesFor(job));
    }

    /** Returns, once, a waiting job that is to pass the limit and the queue as a {@linkplain PendingCopies canary}. */
    public @Nullable Job takeCanaryJob() {
        Job job = canaryJob;
        canaryJob = null;
        return job == null || job.isSettled() ? null : job;
    }

    /** Counts a new job. Call it again for one that was uploading, when its request has ended. */
    public void jobAdmitted(Job job) {
        if (!canBeLate(job)) {
            return;
        }
        long nowNanos = context.nowNanos();
        flow.jobArrived(nowNanos);
        Evidence evidence = pending == null ? detector.detect(nowNanos) : null;
        // A guess is no use where jobs state their own timeouts, or where the queue is in the dispatcher already.
        if (evidence != null && (!evidence.isGuess() || (shedder != null && !isHoldingJobs(nowNanos)))) {
            pending = new PendingCopies(unansweredCopies(), evidence, nowNanos);
            lastWaitNanos = nowNanos;
            throttlesUnwantedCopies = true;
            detector.reset();
        }
        if (pending != null && job.launchedCopies() == 0 && pending.takeCanary(nowNanos)) {
            canaryJob = job;
        }
    }

    public void jobSettled(Job job) {
        if (!canBeLate(job)) {
            return;
        }
        if (job.status() == Status.REJECTED) {
            flow.jobRefused();
        } else if (job.status() == Status.COMPLETED || job.status() == Status.FAILED) {
            flow.jobAnswered(job.settledNanos() - job.awaitedSinceNanos(), job.hasClientLeft());
        } else if (!job.hasClientLeft()) {
            flow.jobAbandoned();
        }
    }

    public void clientClosed(Job job) {
        if (canBeLate(job) && job.hasClientLeft()) {
            flow.jobAbandoned();
        }
    }

    public void copyLaunched(Copy copy) {
        if (throttlesUnwantedCopies && copy.job().hasClientLeft()) {
            unwantedCopies.add(copy);
        }
        if (pending != null) {
            pending.add(copy, context.nowNanos());
        }
    }

    /** Reports that the copy has answered or failed, or else that it was cancelled and has left its worker. */
    public void copyDone(Copy copy) {
        if (!unwantedCopies.isEmpty()) {
            unwantedCopies.remove(copy);
        }
        if (pending != null) {
            pending.remove(copy, context.nowNanos());
        }
    }

    /** Brings the limit up to date, and lifts it if the overload is over. Call it before launching copies. */
    public void beforeLaunches() {
        if (pending == null) {
            throttlesUnwantedCopies =
                    throttlesUnwantedCopies && !context.waiting().isEmpty();
            return;
        }
        long nowNanos = context.nowNanos();
        if (isHoldingJobs(nowNanos)) {
            lastWaitNanos = nowNanos;
        }
        if (nowNanos - lastWaitNanos >= CALM_NANOS || pending.isDisproved()) {
            pending = null;
        } else {
            pending.expire(nowNanos);
        }
    }

    /**
     * Refuses the jobs that have waited too long. Call it after launching copies.
     *
     * @param slotsAreFull whether no worker has a free slot
     */
    public void afterLaunches(boolean slotsAreFull) {
        nextDeadlineNanos = Nanos.NEVER;
        if (pending == null) {
            return;
        }
        nextDeadlineNanos = lastWaitNanos + CALM_NANOS;
        if (shedder != null) {
            shedder.shed(slotsAreFull || pending.limit().isSaturated());
            nextDeadlineNanos = Math.min(nextDeadlineNanos, shedder.nextDeadlineNanos());
        }
        if (!context.waiting().isEmpty()) {
            nextDeadlineNanos = Math.min(nextDeadlineNanos, pending.nextExpiryNanos());
        }
    }

    /** The time at which the policy must decide again for the sake of this controller. */
    public long nextDeadlineNanos() {
        return nextDeadlineNanos;
    }

    /**
     * Whether the job can go to a worker that has less than an even share of the limit, and that the first waiting job has not
     * named. Jobs that overload the workers they name would otherwise fill the limit while the other workers stood idle.
     */
    private boolean mayPassPinnedJob(Job job, PendingCopies copies) {
        Job first = context.waiting().first();
        if (first == null || first == job || first.workers().isEmpty()) {
            return false;
        }
        Worker worker = workerFor(job);
        return worker != null
                && !first.accepts(worker)
                && copies.countOn(worker) * context.fleet().ready().size()
                        < copies.limit().maxCopies();
    }

    /**
     * Whether one of the job's replicas has less than an even share of the limit. The copies of a replica that is slow, or has
     * by chance drawn many jobs, would otherwise fill the limit while other workers stood idle.
     */
    private boolean hasUnusedShare(Job job, PendingCopies copies) {
        Worker worker = workerFor(job);
        if (worker == null) {
            return false;
        }
        // One hot key can bring the limit below the number of workers, which must not keep other keys from idle ones.
        return (job.hasKey() && copies.countOn(worker) == 0)
                || (copies.countOn(worker) + 1L) * context.fleet().ready().size()
                        <= copies.limit().maxCopies();
    }

    /** Whether some job has had a noticeable wait. */
    private boolean isHoldingJobs(long nowNanos) {
        Job oldest = firstHeldJob();
        return oldest != null && nowNanos - oldest.arrivalNanos() >= ConcurrencyLimit.QUEUE_ALLOWANCE_NANOS;
    }

    /** Returns the first waiting job that {@linkplain #isHeld is held}. */
    private @Nullable Job firstHeldJob() {
        WaitingJobs waiting = context.waiting();
        Job job = waiting.first();
        if (job != null && !isHeld(job) && waiting.anyHasAffinity()) {
            // The jobs of replicas that are down may head thousands of queues, so the search starts from the workers.
            return context.fleet().ready().stream()
                    .map(waiting::firstFor)
                    .filter(first -> first != null && isHeld(first))
                    .min(WaitingJobs.SERVICE_ORDER)
                    .orElse(null);
        }
        while (job != null && !isHeld(job)) {
            job = waiting.nextHead(job);
        }
        return job;
    }

    /**
     * Whether the job's wait is a sign of the pool's overload. It is not if its client has left, if it waits for workers that
     * it has named, or if its replicas are down.
     */
    private boolean isHeld(Job job) {
        if (job.hasClientLeft()) {
            return false;
        }
        if (job.hasAffinity()) {
            return context.fleet().canPlace(1, job);
        }
        return job.workers().isEmpty() || (!allows(job) && workerFor(job) != null);
    }

    private List<Copy> unansweredCopies() {
        List<Copy> copies = new ArrayList<>();
        for (Worker worker : context.fleet().ready()) {
            for (Copy copy = worker.oldestCopy(); copy != null; copy = copy.next()) {
                if (copy.isLive() || copy.fate() == Copy.Fate.CANCELLED) {
                    copies.add(copy);
                }
            }
        }
        copies.sort(Comparator.comparingLong(Copy::id));
        return copies;
    }

    private static boolean canBeLate(Job job) {
        return job.request().timeoutNanos() != Nanos.NEVER && !job.isUploading();
    }
}
