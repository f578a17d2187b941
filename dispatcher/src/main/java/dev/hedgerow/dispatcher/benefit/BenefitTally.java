package dev.hedgerow.dispatcher.benefit;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.JobTotals;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;

/** Counts some settled jobs, with replication and without it. Tallies add up over time, routes and event loops. */
final class BenefitTally {
    /** The jobs on one side of the comparison. */
    static final class Side {
        final CensoredHistogram latencies = new CensoredHistogram();
        long jobs;
        /** The jobs that failed, were rejected, timed out or were given up. */
        long unanswered;

        /**
         * Counts a job as it turned out. One that timed out or was given up counts as at least its age, or the slowest jobs would
         * vanish from the tail. An error has no latency, or it would pass for a fast answer.
         *
         * @param watchedUntilNanos the time after which nothing is known of the job, or {@link Nanos#NEVER}
         */
        void add(Job job, long watchedUntilNanos) {
            boolean isAnswered = isAnswered(job);
            jobs++;
            unanswered += isAnswered ? 0 : 1;
            if (job.hasClientLeft() || (job.status() != Status.FAILED && job.status() != Status.REJECTED)) {
                long endNanos = job.hasClientLeft() ? job.clientClosedNanos() : job.settledNanos();
                latencies.add(Math.min(endNanos, watchedUntilNanos) - job.arrivalNanos(), !isAnswered);
            }
        }

        void addAll(Side other) {
            latencies.addAll(other.latencies);
            jobs += other.jobs;
            unanswered += other.unanswered;
        }

        void clear() {
            latencies.clear();
            jobs = 0;
            unanswered = 0;
        }
    }

    /** The jobs that the policy applied to. */
    final Side with = new Side();
    /** The control group, or if there is none, the same jobs with only their first copies. */
    final Side without = new Side();

    /** The jobs of the policy that may run twice. */
    long repeatableJobs;
    /** The copies that the policy's jobs needed, leaving out the jobs that had none. */
    long neededCopies;

    long extraCopies;
    /** The jobs that an extra copy answered, and whose first copies were cancelled, failed or still run. */
    long unfinishedFirstCopies;

    /** Whether the job's time without replication differs from its latency, and is known only once it has retired. */
    static boolean awaitsFirstCopies(Job job) {
        return job.launchedCopies() > 1 && isAnswered(job) && JobTotals.isWonByExtra(job);
    }

    /**
     * Counts a job that has just been settled. If it {@link #awaitsFirstCopies}, its latency stands in for their time. To
     * leave it out until they end would hide the slowest ones, such as those on a frozen backend.
     */
    void addSettled(Job job, boolean hasControlGroup) {
        if (job.isControl()) {
            without.add(job, Nanos.NEVER);
            return;
        }
        with.add(job, Nanos.NEVER);
        repeatableJobs += job.request().repeatable() ? 1 : 0;
        neededCopies += job.launchedCopies() > 0 ? job.need() : 0;
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            // A job that is restarted many times forgets copies in between, all of which were extra.
            Copy next = copy.sibling();
            extraCopies += (copy.isExtra() ? 1 : 0) + (next == null ? 0 : next.number() - copy.number() - 1);
        }
        if (hasControlGroup) {
            return;
        }
        if (awaitsFirstCopies(job)) {
            without.jobs++;
            without.latencies.add(latencyNanos(job), true);
            unfinishedFirstCopies++;
        } else {
            without.add(job, isAnswered(job) ? Nanos.NEVER : FirstCopies.givenUpNanos(job));
        }
    }

    /** Replaces what {@link #addSettled} counted for a job that awaited its first copies, now that it has retired. */
    void addFirstCopies(Job job) {
        long endNanos = FirstCopies.endNanos(job);
        boolean finished = FirstCopies.hadAnsweredBy(job, endNanos);
        without.latencies.removeLowerBound(latencyNanos(job));
        without.latencies.add(endNanos - job.arrivalNanos(), !finished);
        unfinishedFirstCopies -= finished ? 1 : 0;
    }

    void addAll(BenefitTally other) {
        with.addAll(other.with);
        without.addAll(other.without);
        repeatableJobs += other.repeatableJobs;
        neededCopies += other.neededCopies;
        extraCopies += other.extraCopies;
        unfinishedFirstCopies += other.unfinishedFirstCopies;
    }

    void clear() {
        with.clear();
        without.clear();
        repeatableJobs = 0;
        neededCopies = 0;
        extraCopies = 0;
        unfinishedFirstCopies = 0;
    }

    boolean isEmpty() {
        return with.jobs == 0 && without.jobs == 0;
    }

    private static boolean isAnswered(Job job) {
        return job.status() == Status.COMPLETED && !job.hasClientLeft();
    }

    private static long latencyNanos(Job job) {
        return job.settledNanos() - job.arrivalNanos();
    }
}
