package dev.hedgerow.hedger;

import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.RetryCause;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Counts a hedger's calls and attempts under its lock. Readers get a {@link #snapshot}. */
@SuppressWarnings("EnumOrdinal") // The ordinals index arrays that never leave the process.
final class CallCounts implements SchedulerListener {
    /** The counts of one worker number, which carry on if another replica takes that number. */
    static final class WorkerCounts {
        private long[] byFate = new long[Copy.Fate.values().length];
        long launched;
        long heldNanos;
        long takeouts;

        long released(Copy.Fate fate) {
            return byFate[fate.ordinal()];
        }

        private WorkerCounts snapshot() {
            WorkerCounts copy = new WorkerCounts();
            copy.byFate = byFate.clone();
            copy.launched = launched;
            copy.heldNanos = heldNanos;
            copy.takeouts = takeouts;
            return copy;
        }
    }

    final List<WorkerCounts> workers = new ArrayList<>();
    long launchedCalls;
    long extraCopies;
    long extraWins;
    long deniedRetries;
    private long[] byStatus = new long[Status.values().length];
    private long[] byRetryCause = new long[RetryCause.values().length];

    long calls(Status status) {
        return byStatus[status.ordinal()];
    }

    long retries(RetryCause cause) {
        return byRetryCause[cause.ordinal()];
    }

    long allRetries() {
        return Arrays.stream(byRetryCause).sum();
    }

    /** Returns a copy that has counts for at least so many workers. */
    CallCounts snapshot(int workerCount) {
        growTo(workerCount);
        CallCounts copy = new CallCounts();
        workers.forEach(worker -> copy.workers.add(worker.snapshot()));
        copy.launchedCalls = launchedCalls;
        copy.extraCopies = extraCopies;
        copy.extraWins = extraWins;
        copy.deniedRetries = deniedRetries;
        copy.byStatus = byStatus.clone();
        copy.byRetryCause = byRetryCause.clone();
        return copy;
    }

    @Override
    public void copyLaunched(Copy copy) {
        of(copy.worker()).launched++;
        launchedCalls += copy.number() == 1 ? 1 : 0;
        extraCopies += copy.isExtra() ? 1 : 0;
    }

    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        WorkerCounts worker = of(copy.worker());
        worker.byFate[copy.fate().ordinal()]++;
        worker.heldNanos += release.heldNanos();
    }

    @Override
    public void jobSettled(Job job) {
        byStatus[job.status().ordinal()]++;
        for (Copy copy = job.firstCopy(); copy != null && job.status() == Status.COMPLETED; copy = copy.sibling()) {
            if (copy.isExtra() && !copy.isLive() && copy.fate() == Copy.Fate.WON) {
                extraWins++;
                return;
            }
        }
    }

    @Override
    public void jobRetried(Job job, RetryCause cause) {
        byRetryCause[cause.ordinal()]++;
    }

    @Override
    public void retryDenied(Job job) {
        deniedRetries++;
    }

    @Override
    public void workerTakenOut(Worker worker, long awayNanos) {
        of(worker).takeouts++;
    }

    private WorkerCounts of(Worker worker) {
        growTo(worker.number());
        return workers.get(worker.number() - 1);
    }

    private void growTo(int workerCount) {
        while (workers.size() < workerCount) {
            workers.add(new WorkerCounts());
        }
    }
}
