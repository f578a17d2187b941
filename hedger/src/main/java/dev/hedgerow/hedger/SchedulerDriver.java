package dev.hedgerow.hedger;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.result.JobTotals;
import dev.hedgerow.core.schedule.Job;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Drives a {@link CallScheduler} from any number of threads. Each event is one <em>step</em>: its thread reads the clock, takes the
 * lock, reports the event and lets the scheduler decide. Only after it has left the lock does it set the timer and run, or hand
 * over, the user code that the step called for.
 */
final class SchedulerDriver<R> {
    /** Is told of what meters cannot read from a snapshot. It is called outside the lock. */
    interface Observer {
        /** A call has been answered or has timed out. */
        void latencyMeasured(long nanos);

        void replicasChanged();

        void closed();
    }

    /**
     * The timer is not set further ahead than this. It is left alone when its deadline goes away, since resetting it would cost most
     * calls a thread's wake-up. So this is also how long an idle hedger may still have a timer.
     */
    private static final long LONGEST_SLEEP_NANOS = Nanos.PER_SECOND;

    /** Steps that come closer together than this on average meet the deadlines more exactly than the timer can. */
    private static final long DENSE_STEP_NANOS = 5_000;

    /** While steps are dense, the timer only guards against their stopping, and sleeps at least this long to save its wake-ups. */
    private static final long DENSE_SLEEP_NANOS = Nanos.PER_MILLI;

    /** How often a new call may sleep for a busy lock. It has no attempt yet, so the wait does not pass for a replica's. */
    private static final int MAX_SLEEPS_OF_NEW_CALL = 4;

    /** How often any other step may. An answer that waited longer would seem late, and its call would get a needless hedge. */
    private static final int MAX_SLEEPS = 1;

    private final BackoffLock lock = new BackoffLock();

    private final FollowupTasks followups = new FollowupTasks();
    private final CallScheduler<R> scheduler;
    private final LongSupplier clock;
    private final long originNanos;
    private final TaskRunner tasks;
    private final List<Observer> observers = new CopyOnWriteArrayList<>();

    /** The timer that is set, or is about to be. */
    private @Nullable Wakeup wakeup;

    // These two are written under the lock, without a fence, and the timer reads them without the lock. An old value
    // costs at most one needless step or one more dense sleep.
    private final AtomicLong steps = new AtomicLong();
    private final AtomicLong deadlineNanos = new AtomicLong(Nanos.NEVER);

    SchedulerDriver(HedgerSettings<R> settings, LongSupplier clock, TaskRunner tasks) {
        this.clock = clock;
        this.tasks = tasks;
        originNanos = clock.getAsLong();
        scheduler = new CallScheduler<>(settings, followups);
    }

    TaskRunner tasks() {
        return tasks;
    }

    void addObserver(Observer observer) {
        observers.add(observer);
    }

    void submit(HedgedCall<R, ?, ?> call) {
        step(CallScheduler::submit, call, call, MAX_SLEEPS_OF_NEW_CALL);
    }

    void abort(HedgedCall<R, ?, ?> call) {
        step(CallScheduler::abort, call, call);
    }

    void attemptEnded(Attempt<R, ?> attempt) {
        step(CallScheduler::attemptEnded, attempt, attempt.call);
    }

    /** Tells the observers of a settled job. */
    void callEnded(Job job) {
        if (!observers.isEmpty() && JobTotals.hasLatency(job)) {
            try {
                observers.forEach(observer -> observer.latencyMeasured(job.settledNanos() - job.arrivalNanos()));
            } catch (RuntimeException thrown) {
                TaskRunner.warn("recording a call's latency failed", thrown);
            }
        }
    }

    void setReplicas(Collection<? extends R> replicas) {
        boolean[] isApplied = {false};
        while (!isApplied[0]) {
            step(
                    (locked, change) -> isApplied[0] = locked.replicas().apply(change, locked.nowNanos()),
                    scheduler.replicas().plan(replicas),
                    null);
        }
        observers.forEach(Observer::replicasChanged);
    }

    /** Returns what the reader finds under the lock. It must run no user code. */
    <V> V read(Function<CallScheduler<R>, V> reader) {
        lock.lock();
        try {
            return reader.apply(scheduler);
        } finally {
            lock.unlock();
        }
    }

    /** Ends every open call on this thread, since the program may exit as soon as this returns. */
    void close() {
        long nowNanos = nowNanos();
        List<Runnable> endings;
        Wakeup unwanted;
        lock.lock();
        try {
            scheduler.advanceTo(nowNanos);
            scheduler.close();
            scheduler.decide();
            endings = followups.takeOthers();
            unwanted = wakeup;
            wakeup = null;
        } finally {
            lock.unlock();
        }
        if (unwanted != null) {
            unwanted.cancel();
        }
        if (endings != null) {
            endings.forEach(Runnable::run);
        }
        tasks.close();
        observers.forEach(Observer::closed);
    }

    private <E> void step(BiConsumer<CallScheduler<R>, E> report, E event, @Nullable HedgedCall<R, ?, ?> call) {
        step(report, event, call, MAX_SLEEPS);
    }

    /** Takes one step, for the given call if the event belongs to one. */
    private <E> void step(
            BiConsumer<CallScheduler<R>, E> report, E event, @Nullable HedgedCall<R, ?, ?> call, int maxSleeps) {
        long nowNanos = nowNanos();
        Wakeup earlierWakeup;
        List<Runnable> others;
        Runnable own;
        lock.lock(nowNanos, maxSleeps);
        try {
            scheduler.advanceTo(nowNanos);
            steps.setOpaque(steps.getPlain() + 1);
            report.accept(scheduler, event);
            scheduler.decide();
            earlierWakeup = earlierWakeup();
            others = followups.takeOthers();
            own = call == null ? null : followups.takeOwn(call);
        } finally {
            lock.unlock();
        }
        if (earlierWakeup != null) {
            earlierWakeup.set();
        }
        if (others != null) {
            tasks.handOver(others);
        }
        if (own != null) {
            own.run();
        }
    }

    /** Returns a timer that must be set, or null if none is needed before the present one. */
    private @Nullable Wakeup earlierWakeup() {
        long dueNanos = scheduler.nextDeadlineNanos();
        deadlineNanos.setOpaque(dueNanos);
        if (dueNanos == Nanos.NEVER || (wakeup != null && wakeup.dueNanos <= dueNanos)) {
            return null;
        }
        wakeup = new Wakeup(Math.min(dueNanos, scheduler.nowNanos() + LONGEST_SLEEP_NANOS), wakeup);
        return wakeup;
    }

    private long nowNanos() {
        return clock.getAsLong() - originNanos;
    }

    /** One setting of the timer. It is set and cancelled outside the lock, perhaps by two threads in either order. */
    private final class Wakeup implements Runnable {
        final long dueNanos;
        // These two say when the timer was last set. Only a run of the timer changes them.
        private long setNanos = scheduler.nowNanos();
        private long stepsBefore = steps.getPlain();
        private @Nullable Wakeup superseded;
        private volatile @Nullable Future<?> handle;
        private volatile boolean isCancelled;

        Wakeup(long dueNanos, @Nullable Wakeup superseded) {
            this.dueNanos = dueNanos;
            this.superseded = superseded;
        }

        void set() {
            if (superseded != null) {
                superseded.cancel();
                superseded = null;
            }
            runAfter(dueNanos - nowNanos());
        }

        private void runAfter(long delayNanos) {
            try {
                handle = tasks.schedule(this, delayNanos);
            } catch (RuntimeException | OutOfMemoryError refusal) {
                lock.lock();
                try {
                    forget();
                } finally {
                    lock.unlock();
                }
                if (!isCancelled) {
                    tasks.timerRefused(refusal);
                }
            }
            if (isCancelled) {
                cancel();
            }
        }

        void cancel() {
            isCancelled = true;
            Future<?> known = handle;
            if (known != null) {
                known.cancel(false);
            }
        }

        /**
         * Takes a step, unless the callers' steps are dense and nothing is due. Waiting for the lock would then only cost them system
         * calls, so it sets itself again. Its {@link #dueNanos} stays in the past, which keeps their steps from setting another timer.
         */
        @Override
        public void run() {
            long nowNanos = nowNanos();
            long stepsNow = steps.getOpaque();
            boolean areStepsDense = (stepsNow - stepsBefore) * DENSE_STEP_NANOS > nowNanos - setNanos;
            if (areStepsDense && deadlineNanos.getOpaque() > nowNanos && !isCancelled) {
                setNanos = nowNanos;
                stepsBefore = stepsNow;
                runAfter(DENSE_SLEEP_NANOS);
            } else {
                step((locked, wakeup) -> wakeup.forget(), this, null);
            }
        }

        /** Lets the next step set a new timer. Call it under the lock. */
        private void forget() {
            if (wakeup == this) {
                wakeup = null;
            }
        }
    }
}
