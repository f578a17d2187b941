package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.EnumCounts;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.List;

/** What a scheduler has done so far, counted alike for the meters and the live page. Only the loop touches it. */
final class JobTotals implements SchedulerListener {
    static final List<Status> OUTCOMES =
            List.of(Status.COMPLETED, Status.FAILED, Status.REJECTED, Status.TIMED_OUT, Status.ABORTED);

    private final EnumCounts<Status> policyJobs = new EnumCounts<>(Status.class);
    private final EnumCounts<Status> controlJobs = new EnumCounts<>(Status.class);
    private final List<OfWorker> workers = new ArrayList<>();

    /** Jobs that have had a copy. */
    long launchedJobs;

    long extraCopies;
    long wonByExtra;
    long costNanos;
    long loserCostNanos;

    static final class OfWorker {
        final EnumCounts<Copy.Fate> fates = new EnumCounts<>(Copy.Fate.class);
        long launched;
        long heldNanos;
        long takenOut;
    }

    /** An error is not a fast answer, and a timeout is not the absence of a slow one. */
    static boolean hasLatency(Job job) {
        return job.status() == Status.COMPLETED || job.status() == Status.TIMED_OUT;
    }

    long jobs(Status outcome) {
        return policyJobs.of(outcome) + controlJobs.of(outcome);
    }

    EnumCounts<Status> jobs(boolean isControl) {
        return isControl ? controlJobs : policyJobs;
    }

    OfWorker worker(int number) {
        while (workers.size() < number) {
            workers.add(new OfWorker());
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
        OfWorker worker = worker(copy.worker().number());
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
        wonByExtra += job.status() == Status.COMPLETED && hasExtraWinner(job) ? 1 : 0;
    }

    @Override
    public void workerTakenOut(Worker worker, long awayNanos) {
        worker(worker.number()).takenOut++;
    }

    private static boolean hasExtraWinner(Job job) {
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            if (copy.isExtra() && !copy.isLive() && copy.fate() == Copy.Fate.WON) {
                return true;
            }
        }
        return false;
    }
}
