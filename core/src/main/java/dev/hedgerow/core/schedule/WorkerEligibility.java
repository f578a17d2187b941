package dev.hedgerow.core.schedule;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Says which workers a job may still ask, given the copies that it has and has had. */
final class WorkerEligibility {
    private WorkerEligibility() {}

    /** Implements {@link Job#accepts}. */
    static boolean accepts(Job job, Worker worker) {
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.worker() == worker && excludesWorker(copy)) {
                return false;
            }
        }
        return worker.isReady() && job.mayUse(worker) && (!worker.isUsedLast() || worker.isLastResortFor(job));
    }

    /** The numbers, in ascending order, of the workers that the job's own copies keep it from {@linkplain #accepts accepting}. */
    static List<Integer> excludedWorkers(Job job) {
        if (job.firstCopy() == null) {
            return List.of();
        }
        List<Integer> numbers = new ArrayList<>(job.launched);
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (excludesWorker(copy)) {
                numbers.add(copy.worker().number());
            }
        }
        Collections.sort(numbers);
        return numbers;
    }

    /**
     * Whether the worker may still answer the job, now or later: it is allowed to, is not gone, and has not answered or
     * failed it.
     */
    static boolean mayYetUse(Job job, Worker worker) {
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.worker() == worker && rulesOutWorker(copy)) {
                return false;
            }
        }
        return worker.state != Worker.State.GONE && job.mayUse(worker);
    }

    /** Whether the job {@linkplain #mayYetUse may yet use} the worker, and has no live copy there. */
    static boolean mayYetAsk(Job job, Worker worker) {
        return liveCopyOn(job, worker) == null && mayYetUse(job, worker);
    }

    /** Whether the job has a live copy on the worker, and does not presume it lost. */
    static boolean countsOn(Job job, Worker worker) {
        Copy copy = liveCopyOn(job, worker);
        return copy != null && !copy.presumedLost;
    }

    /** Whether the worker holds a copy of the job, or has answered it. */
    static boolean isHeldOrAnsweredBy(Job job, Worker worker) {
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.worker() == worker && (!copy.isReleased() || copy.fate == Copy.Fate.WON)) {
                return true;
            }
        }
        return false;
    }

    private static @Nullable Copy liveCopyOn(Job job, Worker worker) {
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.worker() == worker && copy.isLive()) {
                return copy;
            }
        }
        return null;
    }

    /** Whether the copy keeps its job from giving its worker another now. */
    private static boolean excludesWorker(Copy copy) {
        return !copy.isReleased() || rulesOutWorker(copy);
    }

    /** Whether the copy keeps its job from asking its worker again, also once it is released. */
    private static boolean rulesOutWorker(Copy copy) {
        return copy.workerReplied && (copy.fate == Copy.Fate.WON || copy.number() > copy.job().forgivenCopies);
    }
}
