package dev.hedgerow.core.schedule;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;

/**
 * Says which workers a job may still ask, given the copies that it has and has had.
 *
 * <ul>
 *   <li>Two copies never share a worker, and none goes to one that has answered the job. One that has failed it is asked again only
 *       when too few others are left.
 *   <li>A worker that stands for many servers is exempt from that, within bounds, once no untried worker has a free slot.
 *   <li>A worker that is {@linkplain Worker#isUsedLast used last} gets no extra copy, and no other while the rest have a free slot.
 *   <li>A backup gets no first copy while another worker is healthy.
 *   <li>A job with a key accepts only the workers that are {@linkplain KeyOrder#next next} in its order.
 * </ul>
 */
final class WorkerEligibility {

    /** After so many failures of a job, an address of many servers counts as a worker that has failed it. */
    private static final int MAX_SHARING_FAILURES = 3;

    private WorkerEligibility() {}

    /** Implements {@link Job#accepts}. */
    static boolean accepts(Job job, Worker worker) {
        if (job.keyOrder != null) {
            return job.keyOrder.next().contains(worker) && !worker.isFilledByKeyOf(job);
        }
        return !excludes(job, worker)
                && worker.isReady()
                && job.mayUse(worker)
                && !isHeldInReserve(job, worker)
                && (!worker.isUsedLast() || worker.isLastResortFor(job));
    }

    /** Whether the job's own copies keep it from giving the worker another now. */
    static boolean excludes(Job job, Worker worker) {
        if (worker.traits().manyServers()) {
            return countOn(job, worker, copy -> !copy.isReleased())
                            >= WorkerTraits.MAX_COPIES_ON_MANY_SERVERS + job.need() - 1
                    || isRuledOut(job, worker);
        }
        return countOn(job, worker, copy -> !copy.isReleased() || rulesOutWorker(copy)) > 0;
    }

    /** Whether the worker is healthy, and a copy there would not follow or join another of the job's. */
    static boolean isHealthyAndUntried(Job job, Worker worker) {
        return worker.isHealthy() && !(worker.traits().manyServers() ? hasTried(job, worker) : excludes(job, worker));
    }

    /** Whether the worker is a backup or a many-servers address that has been tried, and enough others come before it. */
    static boolean isHeldInReserve(Job job, Worker worker) {
        WorkerTraits traits = worker.traits();
        int count = Math.max(1, job.missingCopies());
        if (traits.backup()
                && job.launched < job.need()
                && worker.fleet().hasAtLeast(count, job, WorkerEligibility::isRegularChoice)) {
            return true;
        }
        return traits.manyServers()
                && hasTried(job, worker)
                && worker.fleet().hasAtLeast(count, job, WorkerEligibility::isUntriedWithFreeSlot);
    }

    /** The numbers, in ascending order, of the workers that the job's own copies keep it from {@linkplain #accepts accepting}. */
    static List<Integer> excludedWorkers(Job job) {
        if (job.firstCopy() == null) {
            return List.of();
        }
        List<Integer> numbers = new ArrayList<>(job.launched);
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (excludes(job, copy.worker()) && !numbers.contains(copy.worker().number())) {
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
        return !isRuledOut(job, worker) && worker.state != Worker.State.GONE && job.mayUse(worker);
    }

    /** Whether the job {@linkplain #mayYetUse may yet use} the worker, and no live copy there is in the way. */
    static boolean mayYetAsk(Job job, Worker worker) {
        return (worker.traits().manyServers() || countOn(job, worker, Copy::isLive) == 0) && mayYetUse(job, worker);
    }

    /** Whether the job has a live copy on the worker, and does not presume it lost. */
    static boolean countsOn(Job job, Worker worker) {
        return countOn(job, worker, copy -> copy.isLive() && !copy.presumedLost) > 0;
    }

    /** Whether the worker holds a copy of the job, or has answered it. */
    static boolean isHeldOrAnsweredBy(Job job, Worker worker) {
        return countOn(job, worker, copy -> !copy.isReleased() || copy.fate == Copy.Fate.WON) > 0;
    }

    private static boolean isRegularChoice(Job job, Worker worker) {
        return !worker.traits().backup() && worker.isHealthy() && job.mayUse(worker) && !excludes(job, worker);
    }

    private static boolean isUntriedWithFreeSlot(Job job, Worker worker) {
        return worker.hasFreeSlot()
                && job.mayUse(worker)
                && isHealthyAndUntried(job, worker)
                && !isHeldInReserve(job, worker);
    }

    private static boolean hasTried(Job job, Worker worker) {
        return countOn(job, worker, copy -> true) > 0;
    }

    /** Whether the worker's replies keep the job from asking it again. */
    private static boolean isRuledOut(Job job, Worker worker) {
        return worker.traits().manyServers()
                ? countOn(job, worker, copy -> copy.fate == Copy.Fate.FAILED && rulesOutWorker(copy))
                        >= MAX_SHARING_FAILURES
                : countOn(job, worker, WorkerEligibility::rulesOutWorker) > 0;
    }

    /** Counts the job's copies on the worker that pass the test. */
    private static int countOn(Job job, Worker worker, Predicate<Copy> test) {
        int count = 0;
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            count += copy.worker() == worker && test.test(copy) ? 1 : 0;
        }
        return count;
    }

    /** Whether the copy keeps its job from asking its worker again, also once it is released. */
    private static boolean rulesOutWorker(Copy copy) {
        return copy.workerReplied && (copy.fate == Copy.Fate.WON || copy.number() > copy.job().forgivenCopies);
    }
}
