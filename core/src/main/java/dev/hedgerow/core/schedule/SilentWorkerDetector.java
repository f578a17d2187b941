package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;

/**
 * Notices silent backends for a driver that cannot probe them, and so has no {@link HealthChecker}. A policy cannot be left to do that: it
 * learns and earns its budget from other jobs, and a client that waits for its only job sends no others.
 *
 * <p>A backend is suspected once it has owed an answer, and given none, for far longer than any recent answer took. A copy elsewhere then
 * takes the place of a probe. If that answers first, the backend is silent, and is {@linkplain Worker#isUsedLast used last} for a while.
 */
final class SilentWorkerDetector {
    private static final long TICK_NANOS = 100 * Nanos.PER_MILLI;

    /** The shortest silence that counts, which is also how long TCP waits for a peer of which it knows nothing. */
    private static final long LEAST_PATIENCE_NANOS = Nanos.PER_SECOND;

    /** A silence must also last this many times as long as the longest recent answer took. */
    private static final int PATIENCE_FACTOR = 4;

    /** The number of replies over which a long one fades. */
    private static final int RECENT_REPLIES = 64;

    /** A silent backend is used last for this many times the patience, unless it replies. Only a new copy can show that it is back. */
    private static final int REST_FACTOR = 10;

    /** What is known of one backend's silence. */
    static final class WorkerSilence {
        /** When the backend last replied, or had a copy replaced. */
        private long sinceNanos;

        private long restEndNanos;
    }

    private final JobLifecycle lifecycle;
    private final RetryDecider retries;

    private long nextTickNanos = Nanos.NEVER;
    private long lastReplyNanos = Long.MIN_VALUE;
    private long longestReplyNanos;

    SilentWorkerDetector(JobLifecycle lifecycle, RetryDecider retries) {
        this.lifecycle = lifecycle;
        this.retries = retries;
    }

    void start(long nowNanos) {
        nextTickNanos = nowNanos + TICK_NANOS;
    }

    long nextDeadlineNanos() {
        return nextTickNanos;
    }

    /** Records that the copy has answered or failed. Call it before that settles its job. */
    void copyReplied(Copy copy, long nowNanos) {
        if (nextTickNanos == Nanos.NEVER) {
            return;
        }
        lastReplyNanos = nowNanos;
        longestReplyNanos =
                Math.max(nowNanos - copy.startNanos, longestReplyNanos - longestReplyNanos / RECENT_REPLIES);
        copy.worker().silence.sinceNanos = nowNanos;
        setSilent(copy.worker(), false);
        if (copy.fate == Copy.Fate.WON && copy.job().presumedLostCopies > 0) {
            silenceOvertakenBy(copy, nowNanos);
        }
    }

    /** Looks at every backend, if a tick is due. */
    void advance(long nowNanos) {
        if (nowNanos < nextTickNanos) {
            return;
        }
        nextTickNanos = nowNanos + TICK_NANOS;
        long suspectIfBeforeNanos = nowNanos - patienceNanos();
        for (int number = 1; number <= lifecycle.fleet().size(); number++) {
            Worker worker = lifecycle.fleet().worker(number);
            if (worker.silence.restEndNanos <= nowNanos) {
                setSilent(worker, false);
            }
            if (worker.silence.sinceNanos <= suspectIfBeforeNanos) {
                replaceCopies(worker, suspectIfBeforeNanos);
            }
        }
    }

    /**
     * Replaces the backend's copies that started by the given time. If no other backend has replied since then either, the jobs may just
     * be slow, so only one is replaced until the patience has run out again.
     */
    private void replaceCopies(Worker backend, long startedByNanos) {
        for (Copy copy = backend.oldestCopy();
                copy != null && copy.launchNanos() <= startedByNanos;
                copy = copy.next()) {
            if (copy.started
                    && copy.startNanos <= startedByNanos
                    && retries.replaceUnprobed(copy)
                    && lastReplyNanos < copy.startNanos) {
                backend.silence.sinceNanos = lifecycle.nowNanos();
                return;
            }
        }
    }

    /** Marks the backends of the job's earlier copies that were presumed lost. One lost copy says little of an address of many servers. */
    private void silenceOvertakenBy(Copy winner, long nowNanos) {
        for (Copy copy = winner.job().firstCopy(); copy != null && copy != winner; copy = copy.sibling) {
            if (copy.isLive() && copy.presumedLost && !copy.worker().traits().manyServers()) {
                copy.worker().silence.restEndNanos = nowNanos + REST_FACTOR * patienceNanos();
                setSilent(copy.worker(), true);
            }
        }
    }

    private long patienceNanos() {
        return Math.max(LEAST_PATIENCE_NANOS, PATIENCE_FACTOR * longestReplyNanos);
    }

    private void setSilent(Worker backend, boolean silent) {
        if (backend.silent != silent) {
            backend.silent = silent;
            lifecycle.healthChanged(backend);
        }
    }
}
