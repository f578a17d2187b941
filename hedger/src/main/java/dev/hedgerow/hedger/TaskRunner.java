package dev.hedgerow.hedger;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Runs a hedger's tasks and its timer, on what the user gave or else on threads of its own, which exist only while they are needed. */
final class TaskRunner {
    private static final long IDLE_SECONDS = 5;

    /** How deeply tasks may nest under a direct executor. Attempts that complete at once would otherwise nest as deep as the queue is long. */
    private static final int MAX_NESTING = 16;

    private static final AtomicLong THREAD_NUMBERS = new AtomicLong();

    /** The hand-overs that one thread is in the middle of. */
    private static final class Nesting {
        final Queue<Runnable> postponed = new ArrayDeque<>(0);
        int depth;
    }

    /** Has a thread for each task, so the calls and attempts in flight bound its size. */
    private final ThreadPoolExecutor ownPool = new ThreadPoolExecutor(
            0, Integer.MAX_VALUE, IDLE_SECONDS, SECONDS, new SynchronousQueue<>(), daemons("hedgerow-hedger-"));

    private final ScheduledThreadPoolExecutor ownTimer =
            new ScheduledThreadPoolExecutor(1, daemons("hedgerow-hedger-timer-"));
    private final Executor executor;
    private final DelayScheduler scheduler;
    private final AtomicBoolean hasWarnedOfTimer = new AtomicBoolean();

    @SuppressWarnings(
            "ThreadLocalUsage") // Each hedger postpones only its own tasks, and an entry lasts for one hand-over.
    private final ThreadLocal<Nesting> nestings = ThreadLocal.withInitial(Nesting::new);

    TaskRunner(@Nullable Executor executor, @Nullable DelayScheduler scheduler) {
        this.executor = executor != null ? executor : ownPool;
        this.scheduler = scheduler != null ? scheduler : ownTimer::schedule;
        ownTimer.setKeepAliveTime(IDLE_SECONDS, SECONDS);
        ownTimer.allowCoreThreadTimeOut(true);
        ownTimer.setRemoveOnCancelPolicy(true);
    }

    /** Logs a fault of the user's code that has no call to fail. */
    static void warn(String message, Throwable thrown) {
        System.getLogger(TaskRunner.class.getPackageName()).log(System.Logger.Level.WARNING, message, thrown);
    }

    /** Returns where the attempts of a blocking call that this thread makes will run. */
    @SuppressWarnings("ReferenceEquality")
    Executor executorForBlockingCall() {
        return executor == ownPool ? VirtualThreads.ifCallerIsOneElse(ownPool) : executor;
    }

    Future<?> schedule(Runnable task, long delayNanos) {
        return scheduler.schedule(task, delayNanos, NANOSECONDS);
    }

    /** Logs the first refusal only, because every step tries again. */
    void timerRefused(Throwable refusal) {
        if (!hasWarnedOfTimer.getAndSet(true)) {
            warn("the scheduler refused the hedger's timer, so hedges and timeouts may come late", refusal);
        }
    }

    /** Gives each task to the executor. */
    void handOver(List<Runnable> tasks) {
        Nesting nesting = nestings.get();
        if (nesting.depth >= MAX_NESTING) {
            nesting.postponed.addAll(tasks);
            return;
        }
        nesting.depth++;
        try {
            tasks.forEach(this::execute);
            while (nesting.depth == 1 && !nesting.postponed.isEmpty()) {
                execute(nesting.postponed.remove());
            }
        } finally {
            if (--nesting.depth == 0) {
                nestings.remove();
            }
        }
    }

    /** Lets the hedger's own threads end once their tasks have. */
    void close() {
        ownTimer.shutdown();
        ownPool.shutdown();
    }

    private void execute(Runnable task) {
        Attempt<?, ?> attempt = task instanceof Attempt<?, ?> starting ? starting : null;
        Executor own = attempt == null ? null : attempt.call.blockingExecutor;
        try {
            (own != null ? own : executor).execute(task);
        } catch (RuntimeException | OutOfMemoryError refusal) {
            // The JVM reports a lack of native threads as a lack of memory.
            if (attempt != null) {
                attempt.refused(refusal);
            } else {
                task.run();
            }
        }
    }

    /** Makes threads that inherit neither the thread locals nor the priority of whichever caller happens to start them. */
    @SuppressWarnings("ThreadPriorityCheck")
    private static ThreadFactory daemons(String prefix) {
        return task -> {
            Thread thread = new Thread(null, task, prefix + THREAD_NUMBERS.incrementAndGet(), 0, false);
            thread.setDaemon(true);
            thread.setPriority(Thread.NORM_PRIORITY);
            return thread;
        };
    }
}
