package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.EnumCounts;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.RetryCause;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.benefit.FirstCopies;
import java.util.ArrayList;
import java.util.List;

/**
 * Counts a scheduler's jobs and copies, so that the meters and the live page count them alike. It is read and written
 * only on the dispatcher's event loop.
 */
final class JobTotals implements SchedulerListener {
    /** The ways in which a job can end in a dispatcher. */
    static final List<Status> OUTCOMES =
            List.of(Status.COMPLETED, Status.FAILED, Status.REJECTED, Status.TIMED_OUT, Status.ABORTED);

    private final EnumCounts<Status> policyJobs = new EnumCounts<>(Status.class);
    private final EnumCounts<Status> controlJobs = new EnumCounts<>(Status.class);
    private final List<WorkerTotals> workers = new ArrayList<>();

    /** How often jobs were retried, by cause. */
    final EnumCounts<RetryCause> retries = new EnumCounts<>(RetryCause.class);
    /** How many retries the retry budget had no room for. */
    long deniedRetries;

    /** How many jobs have had a copy. */
    long launchedJobs;

    /** How many copies were launched beyond what their jobs needed. */
    long extraCopies;
    /** How many jobs completed with the answer of an extra copy. */
    long wonByExtra;
    /** The slot time of all released copies. */
    long costNanos;
    /** The slot time of the copies that lost or were cancelled. */
    long loserCostNanos;

    /** The totals of one worker number, which carry on if another worker takes that number. */
    static final class WorkerTotals {
        final EnumCounts<Copy.Fate> fates = new EnumCounts<>(Copy.Fate.class);
        long launched;
        long heldNanos;
        long takenOut;
    }

    /**
     * Returns whether the job's time counts as a latency. That of an error does not, or it would pass for a fast answer.
     * That of a timeout does, or the slowest jobs would vanish from the tail.
     */
    static boolean hasLatency(Job job) {
        return job.status() == Status.COMPLETED || job.status() == Status.TIMED_OUT;
    }

    long jobs(Status outcome) {
        return policyJobs.of(outcome) + controlJobs.of(outcome);
    }

    /** Returns the settled jobs of the rollout's control group, or those that the policy applied to. */
    EnumCounts<Status> jobs(boolean isControl) {
        return isControl ? controlJobs : policyJobs;
    }

    /** The highest worker number that has totals. */
    int workerCount() {
        return workers.size();
    }

    WorkerTotals worker(int number) {
        while (workers.size() < number) {
            workers.add(new WorkerTotals());
        }
        return workers.get(number - 1);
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
        wonByExtra += FirstCopies.wereBeaten(job) ? 1 : 0;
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
