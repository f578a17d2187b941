package dev.hedgerow.core.policy;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.WaitingJobs;
import dev.hedgerow.core.schedule.Worker;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Applies a {@link ForkPolicy} for one scheduler. It places a job's copies as the job arrives, launches delayed ones
 * from the job's alarm, and cancels those that still queue once enough have started.
 */
final class ForkInstance implements PolicyInstance {
    private final ForkPolicy fork;
    private final PolicyContext context;
    private final PlacementRule placement;
    /** The learned delays of each route, made on first use. The array is empty if no delay is a percentile. */
    private final @Nullable PercentileDelays[] percentilesByRoute;

    /** The jobs that found too few workers. They are tried again when a worker turns ready or releases their copy. */
    private final WaitingJobs stalled;

    private int readyWorkers;

    ForkInstance(ForkPolicy fork, PolicyContext context) {
        this.fork = fork;
        this.context = context;
        placement = fork.placement().create(context, fork.copies());
        percentilesByRoute = new PercentileDelays
                [fork.delays().stream().anyMatch(HedgeDelay.Percentile.class::isInstance) ? Terms.MAX_ROUTE + 1 : 0];
        stalled = context.stalled();
    }

    @Override
    public void decide() {
        launchStalledKeys();
        for (Job job = context.waiting().first();
                job != null && !job.hasClientClosed();
                job = context.waiting().first()) {
            if (canPlace(job)) {
                launchMissing(job);
            } else {
                stalled.add(job);
            }
        }
        launchForClosedClients();
    }

    @Override
    public void alarm(Job job, int index) {
        launch(job);
        launchFrom(index + 1, job);
    }

    /** Starts the delays of a job whose first copy went ahead of its request's end. */
    @Override
    public void requestEnded(Job job) {
        if (job.launchedCopies() > 0 && job.need() < copiesOf(job) && !hasAllToKeep(job)) {
            context.setAlarm(job, Nanos.plus(context.nowNanos(), delayNanos(job, job.need())), job.need());
        }
    }

    @Override
    public void copyStarted(Copy copy) {
        Job job = copy.job();
        if (!hasAllToKeep(job)) {
            return;
        }
        context.setAlarm(job, Nanos.NEVER, 0);
        for (Copy other = job.firstCopy(); other != null; other = other.sibling()) {
            if (other.isLive() && !other.hasStarted()) {
                context.cancel(other);
            }
        }
    }

    @Override
    public void forgetRoute(int route) {
        if (percentilesByRoute.length > 0) {
            percentilesByRoute[route] = null;
        }
    }

    @Override
    public void copyEnded(Copy copy) {
        if (percentilesByRoute.length > 0) {
            percentilesOf(copy.job()).observe(copy, context.nowNanos());
        }
    }

    @Override
    public void copyReleased(Copy copy) {
        placement.copyReleased(copy);
        if (stalled.contains(copy.job())) {
            context.waiting().add(copy.job());
        }
    }

    @Override
    public void workerChanged(Worker worker) {
        placement.workerChanged(worker);
        int ready = context.fleet().ready().size();
        if (ready > readyWorkers) {
            for (Job job = stalled.first(); job != null; job = stalled.first()) {
                context.waiting().add(job);
            }
        }
        readyWorkers = ready;
    }

    /** Launches the stalled jobs whose keys no longer fill their workers, or have moved on to others. */
    private void launchStalledKeys() {
        if (!stalled.anyHasAffinity()) {
            return;
        }
        BitSet awaited = stalled.awaitedWorkers();
        for (int number = awaited.nextSetBit(0); number >= 0; number = awaited.nextSetBit(number + 1)) {
            Worker worker = context.fleet().worker(number);
            for (Job job = firstStalledKey(worker); job != null; job = firstStalledKey(worker)) {
                launchMissing(job);
            }
        }
    }

    private @Nullable Job firstStalledKey(Worker worker) {
        return worker.isReady()
                ? stalled.firstHeadFor(worker, job -> job.hasKey() && !job.hasClientClosed() && canPlace(job))
                : null;
    }

    private boolean canPlace(Job job) {
        return context.fleet().canPlace(job.missingCopies(), job);
    }

    private void launchMissing(Job job) {
        job.unlink();
        if (job.launchedCopies() == 0) {
            launchFrom(0, job);
        } else {
            for (int missing = job.missingCopies(); missing > 0; missing--) {
                launch(job);
            }
        }
    }

    /**
     * Gives free slots to the jobs whose clients have closed, which are all that still wait. In a worker's queue they would
     * be ahead of the jobs that come later.
     */
    private void launchForClosedClients() {
        Job job = context.waiting().first();
        while (job != null) {
            Worker worker = leastLoadedWithoutQueue(job);
            if (worker != null && worker.copiesPerSlot() < 1) {
                context.launch(job, worker);
                job = context.waiting().first();
            } else {
                job = context.waiting().nextHead(job);
            }
        }
    }

    /** Launches the job's copies that are due, from the given one on, and sets the alarm for the next. */
    private void launchFrom(int first, Job job) {
        int copies = copiesOf(job);
        for (int index = first; index < copies && !job.isSettled(); index++) {
            long dueNanos = Nanos.plus(job.awaitedSinceNanos(), job.isReplicable() ? delayNanos(job, index) : 0);
            if (dueNanos > context.nowNanos()) {
                context.setAlarm(job, dueNanos, index);
                return;
            }
            launch(job);
        }
    }

    /**
     * Launches one copy. If the budget has no room or no worker can take it, an extra copy is skipped, while a job that
     * needs the copy is stalled. A new job whose worker is backed up goes to another or is refused.
     */
    private void launch(Job job) {
        Worker worker = context.mayLaunch(job) ? place(job) : null;
        if (worker != null && job.launchedCopies() == 0 && context.isBackedUp(worker)) {
            worker = leastLoadedWithoutQueue(job);
            if (worker == null) {
                context.refuse(job);
                return;
            }
        }
        if (worker != null) {
            boolean primary = job.missingCopies() == job.need();
            // When only one copy is kept, all draw the same service time, so it does not matter which starts first.
            boolean oneDraw = keepOf(job) == 1 && context.cancellation().reach() == CancelReach.RUNNING;
            context.launch(
                    job,
                    worker,
                    oneDraw ? 1 : job.launchedCopies() + 1,
                    fork.discipline().level(copiesOf(job), primary));
        } else if (job.missingCopies() > 0) {
            stalled.add(job);
        }
    }

    /** Returns the worker for the job's next copy: the next one of its key or its class, or else the placement's choice. */
    private @Nullable Worker place(Job job) {
        if (job.hasKey()) {
            return context.fleet().candidatesFor(job).stream()
                    .filter(job::accepts)
                    .findFirst()
                    .orElse(null);
        }
        JobClass jobClass = job.jobClass();
        if (jobClass == null) {
            return placement.next(job);
        }
        for (int number : jobClass.workers()) {
            Worker worker = context.fleet().worker(number);
            if (job.accepts(worker)) {
                return worker;
            }
        }
        return null;
    }

    /**
     * Returns the least loaded worker that has no queue, or null. Shifting an overload to other queues would only flood
     * them.
     */
    private @Nullable Worker leastLoadedWithoutQueue(Job job) {
        Worker best = null;
        for (Worker worker : context.fleet().candidatesFor(job)) {
            if (worker.copiesPerSlot() <= 1
                    && job.accepts(worker)
                    && !context.isBackedUp(worker)
                    && (best == null || worker.copiesPerSlot() < best.copiesPerSlot())) {
                best = worker;
            }
        }
        return best;
    }

    /** Returns how many copies the job is meant to have in all. */
    private int copiesOf(Job job) {
        if (!job.isReplicable() || !getsDelayedCopies(job)) {
            return job.need();
        }
        return job.jobClass() == null
                ? fork.copies() + addedCopies(job)
                : job.workers().size();
    }

    private boolean getsDelayedCopies(Job job) {
        return fork.chance() == 1 || job.request().key().draws(Purpose.CHANCE).uniform() < fork.chance();
    }

    /** Whether so many of the job's copies have started that it is to have no others. */
    private boolean hasAllToKeep(Job job) {
        return fork.keep() < fork.copies() && startedCopies(job) >= keepOf(job);
    }

    /** Returns how many of the job's copies must have started before the rest are cancelled. */
    private int keepOf(Job job) {
        return Math.max(job.need(), fork.keep() + addedCopies(job));
    }

    /**
     * Returns how many copies the job gets beyond the policy's because it needs more answers. They are launched at
     * once, so that its need uses up none of the delayed copies.
     */
    private int addedCopies(Job job) {
        return Math.max(0, job.need() - (fork.delays().isEmpty() ? fork.copies() : fork.need()));
    }

    /** Returns how long after the job's arrival the copy of this index, from 0, is launched. */
    private long delayNanos(Job job, int index) {
        int delayed = index - 1 - addedCopies(job);
        if (delayed < 0 || fork.delays().isEmpty()) {
            return 0;
        }
        if (fork.delays().get(delayed) instanceof HedgeDelay.Fixed fixed) {
            return fixed.nanos();
        }
        long learnedNanos = percentilesOf(job).delayNanos(delayed);
        if (index >= job.need()) {
            return learnedNanos;
        }
        // A copy that the job needs cannot wait until a percentile is known, nor for one learned from timeouts.
        return learnedNanos == Nanos.NEVER
                ? 0
                : Math.min(learnedNanos, job.request().timeoutNanos() / 2);
    }

    private PercentileDelays percentilesOf(Job job) {
        PercentileDelays percentiles = percentilesByRoute[job.route()];
        if (percentiles == null) {
            percentiles = new PercentileDelays(fork.delays());
            percentilesByRoute[job.route()] = percentiles;
        }
        return percentiles;
    }

    private static int startedCopies(Job job) {
        int started = 0;
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            if (copy.isLive() ? copy.hasStarted() : copy.fate() == Copy.Fate.WON) {
                started++;
            }
        }
        return started;
    }
}
