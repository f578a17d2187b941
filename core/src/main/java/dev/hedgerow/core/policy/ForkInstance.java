package dev.hedgerow.core.policy;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.Worker;
import org.jspecify.annotations.Nullable;

/** The rule of {@link ForkPolicy}. */
final class ForkInstance implements PolicyInstance {
    private final ForkPolicy fork;
    private final PolicyContext board;
    private final PlacementRule placer;
    /** By route. Empty where no delay is a percentile. */
    private final @Nullable PercentileDelays[] recent;

    private final IntrusiveList<Job> stalled;

    private int readyWorkers;

    ForkInstance(ForkPolicy fork, PolicyContext board) {
        this.fork = fork;
        this.board = board;
        placer = fork.placement().create(board.fleet(), fork.copies());
        recent = new PercentileDelays
                [fork.delays().stream().anyMatch(HedgeDelay.Percentile.class::isInstance) ? Terms.MAX_ROUTE + 1 : 0];
        stalled = board.stalled();
    }

    @Override
    public void decide() {
        for (Job job = board.waiting().first();
                job != null;
                job = board.waiting().first()) {
            job.unlink();
            if (!board.fleet().hasAtLeast(job.missingCopies(), job, Job::accepts)) {
                stalled.add(job);
            } else if (job.launchedCopies() == 0) {
                launchFrom(0, job);
            } else {
                for (int missing = job.missingCopies(); missing > 0; missing--) {
                    launch(job);
                }
            }
        }
    }

    @Override
    public void alarm(Job job, int index) {
        launch(job);
        launchFrom(index + 1, job);
    }

    @Override
    public void copyStarted(Copy copy) {
        Job job = copy.job();
        if (fork.keep() == fork.copies() || startedCopies(job) < keepOf(job)) {
            return;
        }
        board.setAlarm(job, Nanos.NEVER, 0);
        for (Copy other = job.firstCopy(); other != null; other = other.sibling()) {
            if (other.isLive() && !other.hasStarted()) {
                board.cancel(other);
            }
        }
    }

    @Override
    public void copyEnded(Copy copy) {
        if (recent.length > 0) {
            recentOf(copy.job()).observe(copy, board.nowNanos());
        }
    }

    @Override
    public void copyReleased(Copy copy) {
        if (stalled.contains(copy.job())) {
            board.waiting().add(copy.job());
        }
    }

    @Override
    public void workerChanged(Worker worker) {
        placer.workerChanged(worker);
        int ready = board.fleet().ready().size();
        if (ready > readyWorkers) {
            for (Job job = stalled.first(); job != null; job = stalled.first()) {
                board.waiting().addInOrder(job, Job.BY_ARRIVAL);
            }
        }
        readyWorkers = ready;
    }

    /** Launches the job's copies that are due, from the given one on, and sets the alarm for the next. */
    private void launchFrom(int first, Job job) {
        int copies = copiesOf(job);
        for (int index = first; index < copies && !job.isSettled(); index++) {
            long dueNanos = Nanos.plus(job.arrivalNanos(), job.isReplicable() ? delayNanos(job, index) : 0);
            if (dueNanos > board.nowNanos()) {
                board.setAlarm(job, dueNanos, index);
                return;
            }
            launch(job);
        }
    }

    /** A copy without budget or worker is skipped, unless the job cannot do without it. */
    private void launch(Job job) {
        Worker worker = board.mayLaunch(job) ? place(job) : null;
        if (worker != null && job.launchedCopies() == 0 && board.isBackedUp(worker)) {
            worker = withoutQueue(job);
            if (worker == null) {
                board.refuse(job);
                return;
            }
        }
        if (worker != null) {
            boolean primary = job.missingCopies() == job.need();
            // With one copy kept, the same draw for all makes it not matter which wins the race to start.
            boolean oneDraw = keepOf(job) == 1 && board.cancellation().reach() == CancelReach.RUNNING;
            board.launch(
                    job,
                    worker,
                    oneDraw ? 1 : job.launchedCopies() + 1,
                    fork.discipline().level(copiesOf(job), primary));
        } else if (job.missingCopies() > 0) {
            stalled.add(job);
        }
    }

    private @Nullable Worker place(Job job) {
        JobClass jobClass = job.jobClass();
        if (jobClass == null) {
            return placer.next(job);
        }
        for (int number : jobClass.workers()) {
            Worker worker = board.fleet().worker(number);
            if (job.accepts(worker)) {
                return worker;
            }
        }
        return null;
    }

    /** The least loaded worker, if it has no queue. Shifting an overload to other queues would only flood them. */
    private @Nullable Worker withoutQueue(Job job) {
        Worker best = null;
        for (Worker worker : board.fleet().ready()) {
            if (worker.copiesPerSlot() <= 1
                    && job.accepts(worker)
                    && !board.isBackedUp(worker)
                    && (best == null || worker.copiesPerSlot() < best.copiesPerSlot())) {
                best = worker;
            }
        }
        return best;
    }

    private int copiesOf(Job job) {
        if (!job.isReplicable()) {
            return job.need();
        }
        return job.jobClass() == null
                ? fork.copies() + addedCopies(job)
                : job.workers().size();
    }

    private int keepOf(Job job) {
        return Math.max(job.need(), fork.keep() + addedCopies(job));
    }

    /** The copies that a job's own need adds at the front, so that it uses up none of those that are delayed. */
    private int addedCopies(Job job) {
        return Math.max(0, job.need() - (fork.delays().isEmpty() ? fork.copies() : fork.need()));
    }

    private long delayNanos(Job job, int index) {
        int delayed = index - 1 - addedCopies(job);
        if (delayed < 0 || fork.delays().isEmpty()) {
            return 0;
        }
        if (fork.delays().get(delayed) instanceof HedgeDelay.Fixed fixed) {
            return fixed.nanos();
        }
        long learnedNanos = recentOf(job).delayNanos(delayed);
        // Until a percentile is known there is no hedge, but a copy that the job needs cannot wait for that.
        return learnedNanos == Nanos.NEVER && index < job.need() ? 0 : learnedNanos;
    }

    private PercentileDelays recentOf(Job job) {
        PercentileDelays latency = recent[job.route()];
        if (latency == null) {
            latency = new PercentileDelays(fork.delays());
            recent[job.route()] = latency;
        }
        return latency;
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
