package dev.hedgerow.core.result;

import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.RetryCause;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.List;

/**
 * Counts a scheduler's jobs and copies, so that the dispatcher's meters, its live page and the library count them alike. It is not
 * thread-safe, so a reader on another thread gets a {@link #snapshot}.
 */
public final class JobTotals implements SchedulerListener {
    /** The ways in which a job can end in a dispatcher or a hedger. */
    public static final List<Status> OUTCOMES =
            List.of(Status.COMPLETED, Status.FAILED, Status.REJECTED, Status.TIMED_OUT, Status.ABORTED);

    private final EnumCounts<Status> policyJobs = new EnumCounts<>(Status.class);
    private final EnumCounts<Status> controlJobs = new EnumCounts<>(Status.class);
    private final List<WorkerTotals> workers = new ArrayList<>();
    private final EnumCounts<RetryCause> retries = new EnumCounts<>(RetryCause.class);
    private long deniedRetries;
    private long launchedJobs;
    private long extraCopies;
    private long wonByExtra;
    private long costNanos;
    private long loserCostNanos;

    /** The totals of one worker number, which carry on if another worker takes that number. */
    public static final class WorkerTotals {
        private final EnumCounts<Copy.Fate> fates = new EnumCounts<>(Copy.Fate.class);
        private long launched;
        private long heldNanos;
        private long takenOut;

        /** How many copies were launched on the worker. */
        public long launched() {
            return launched;
        }

        /** The slot time of its released copies. */
        public long heldNanos() {
            return heldNanos;
        }

        /** How often it was taken out for its errors. */
        public long takenOut() {
            return takenOut;
        }

        /** How many of its copies were released with this fate. */
        public long released(Copy.Fate fate) {
            return fates.of(fate);
        }

        private WorkerTotals snapshot() {
            WorkerTotals copy = new WorkerTotals();
            copy.fates.addAll(fates);
            copy.launched = launched;
            copy.heldNanos = heldNanos;
            copy.takenOut = takenOut;
            return copy;
        }
    }

    /**
     * Returns whether the job's time counts as a latency. That of an error does not, or it would pass for a fast answer.
     * That of a timeout does, or the slowest jobs would vanish from the tail.
     */
    public static boolean hasLatency(Job job) {
        return job.status() == Status.COMPLETED || job.status() == Status.TIMED_OUT;
    }

    /** Whether the job completed with the answer of an extra copy. Any other job took as long as its first copies did. */
    public static boolean isWonByExtra(Job job) {
        for (Copy copy = job.firstCopy(); copy != null && job.status() == Status.COMPLETED; copy = copy.sibling()) {
            if (copy.isExtra() && !copy.isLive() && copy.fate() == Copy.Fate.WON) {
                return true;
            }
        }
        return false;
    }

    public long jobs(Status outcome) {
        return policyJobs.of(outcome) + controlJobs.of(outcome);
    }

    /** Returns the settled jobs of the rollout's control group, or those that the policy applied to. */
    public EnumCounts<Status> jobs(boolean isControl) {
        return isControl ? controlJobs : policyJobs;
    }

    /** How often jobs were retried for this cause. */
    public long retries(RetryCause cause) {
        return retries.of(cause);
    }

    /** How many retries the retry budget had no room for. */
    public long deniedRetries() {
        return deniedRetries;
    }

    /** How many jobs have had a copy. */
    public long launchedJobs() {
        return launchedJobs;
    }

    /** How many copies were launched beyond what their jobs needed. */
    public long extraCopies() {
        return extraCopies;
    }

    /** How many jobs completed with the answer of an extra copy. */
    public long wonByExtra() {
        return wonByExtra;
    }

    /** The slot time of all released copies. */
    public long costNanos() {
        return costNanos;
    }

    /** The slot time of the copies that lost or were cancelled. */
    public long loserCostNanos() {
        return loserCostNanos;
    }

    /** The highest worker number that has totals. */
    public int workerCount() {
        return workers.size();
    }

    public WorkerTotals worker(int number) {
        while (workers.size() < number) {
            workers.add(new WorkerTotals());
        }
        return workers.get(number - 1);
    }

    /** Returns a copy that no longer changes, and that has totals for at least so many workers. */
    public JobTotals snapshot(int leastWorkers) {
        JobTotals copy = new JobTotals();
        copy.policyJobs.addAll(policyJobs);
        copy.controlJobs.addAll(controlJobs);
        copy.retries.addAll(retries);
        copy.deniedRetries = deniedRetries;
        copy.launchedJobs = launchedJobs;
        copy.extraCopies = extraCopies;
        copy.wonByExtra = wonByExtra;
        copy.costNanos = costNanos;
        copy.loserCostNanos = loserCostNanos;
        for (int number = 1; number <= Math.max(leastWorkers, workers.size()); number++) {
            copy.workers.add(worker(number).snapshot());
        }
        return copy;
    }

    @Override
    public void copyLaunched(Copy copy) {
        worker(copy.worker().number()).launched++;
        launchedJobs += copy.number() == 1 ? 1 : 0;
        extraCopies += copy.isExtra() ? 1 : 0;
    }

    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        WorkerTotals worker = worker(copy.worker().number());
        worker.fates.add(copy.fate());
        worker.heldNanos += release.heldNanos();
        costNanos += release.heldNanos();
        if (copy.fate() == Copy.Fate.LOST || copy.fate() == Copy.Fate.CANCELLED) {
            loserCostNanos += release.heldNanos();
        }
    }

    @Override
    public void jobSettled(Job job) {
        jobs(job.isControl()).add(job.status());
        wonByExtra += isWonByExtra(job) ? 1 : 0;
    }

    @Override
    public void jobRetried(Job job, RetryCause cause) {
        retries.add(cause);
    }

    @Override
    public void retryDenied(Job job) {
        deniedRetries++;
    }

    @Override
    public void workerTakenOut(Worker worker, long awayNanos) {
        worker(worker.number()).takenOut++;
    }
}
