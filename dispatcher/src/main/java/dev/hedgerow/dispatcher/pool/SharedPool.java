package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.RetryBudget;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SiblingSchedulers;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * What the {@link WorkerPool}s that serve one pool on different event loops have in common: the workers, the count of open jobs
 * and the retry budget. Where there are several, it must hear of their settled jobs. Any thread may call it.
 */
final class SharedPool implements SiblingSchedulers, SchedulerListener {
    final SharedWorkers workers = new SharedWorkers();

    private final boolean hasSeveralLoops;
    private final Runnable onClose;
    private final AtomicInteger openJobs = new AtomicInteger();
    private @Nullable RetryBudget retryBudget;

    SharedPool(boolean hasSeveralLoops, Runnable onClose) {
        this.hasSeveralLoops = hasSeveralLoops;
        this.onClose = onClose;
    }

    boolean hasSeveralLoops() {
        return hasSeveralLoops;
    }

    /** Counts a job that is about to be given to a scheduler. */
    void jobArriving() {
        if (hasSeveralLoops) {
            openJobs.incrementAndGet();
        }
    }

    @Override
    public void jobSettled(Job job) {
        openJobs.decrementAndGet();
    }

    @Override
    public int openJobs(int own) {
        return hasSeveralLoops ? openJobs.get() : own;
    }

    @Override
    public synchronized RetryBudget retryBudget(double share) {
        if (retryBudget == null) {
            retryBudget = hasSeveralLoops ? new LockedRetryBudget(share) : new RetryBudget(share);
        }
        retryBudget.setShare(share);
        return retryBudget;
    }

    /** Ends one loop's use. */
    void close() {
        onClose.run();
    }

    /** A budget that several threads may use. Their loops have one clock. */
    private final class LockedRetryBudget extends RetryBudget {
        LockedRetryBudget(double share) {
            super(share);
        }

        @Override
        public synchronized void setShare(double share) {
            super.setShare(share);
        }

        @Override
        public synchronized double share() {
            return super.share();
        }

        @Override
        public synchronized void earn(int ownOpenJobs) {
            super.earn(openJobs.get());
        }

        @Override
        public synchronized boolean hasRetry(long nowNanos) {
            return super.hasRetry(nowNanos);
        }

        @Override
        public synchronized boolean trySpend(long nowNanos) {
            return super.trySpend(nowNanos);
        }

        @Override
        public synchronized boolean tryBorrow(long mostRetries) {
            return super.tryBorrow(mostRetries);
        }
    }
}
