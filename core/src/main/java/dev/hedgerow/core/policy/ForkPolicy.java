package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Reach;
import dev.hedgerow.core.collect.Chain;
import dev.hedgerow.core.schedule.Board;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.Worker;
import org.jspecify.annotations.Nullable;

/** The rule of {@link Fork}. */
final class ForkPolicy implements Policy {
    private final Fork fork;
    private final Board board;
    private final Placer placer;
    private final @Nullable RecentLatency recent;
    /** With one copy kept, the same draw for all makes it not matter which wins the race to start. */
    private final boolean oneDraw;
    /** Jobs for which there are too few workers. */
    private final Chain<Job> stalled = new Chain<>();

    private int readyWorkers;

    ForkPolicy(Fork fork, Board board) {
        this.fork = fork;
        this.board = board;
        placer = fork.placement().create(board.fleet(), fork.copies());
        recent = RecentLatency.forDelays(fork.delays());
        oneDraw = fork.keep() == 1 && board.cancellation().reach() == Reach.RUNNING;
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
        if (fork.keep() == fork.copies() || startedCopies(job) < fork.keep()) {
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
        if (recent != null) {
            recent.observe(copy, board.nowNanos());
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
        for (int index = first; index < copies; index++) {
            long dueNanos = Nanos.plus(job.arrivalNanos(), job.isReplicable() ? delayNanos(index) : 0);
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
        if (worker != null) {
            boolean primary = job.missingCopies() == fork.need();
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

    private int copiesOf(Job job) {
        if (!job.isReplicable()) {
            return fork.need();
        }
        JobClass jobClass = job.jobClass();
        return jobClass == null ? fork.copies() : jobClass.workers().size();
    }

    private long delayNanos(int index) {
        if (index == 0 || fork.delays().isEmpty()) {
            return 0;
        }
        if (fork.delays().get(index - 1) instanceof Delay.Fixed fixed) {
            return fixed.nanos();
        }
        long learnedNanos = requireNonNull(recent).delayNanos(index - 1);
        // Until a percentile is known there is no hedge, but a copy that the job needs cannot wait for that.
        return learnedNanos == Nanos.NEVER && index < fork.need() ? 0 : learnedNanos;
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
