package dev.hedgerow.worker;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import dev.hedgerow.wire.ThrottledLog;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/** Runs a {@link CopyTask} for each copy, on a thread for each slot, and brings the result back to the event loop. */
final class ThreadCopyRunner implements CopyRunner, WorkerQueue.Service<LaunchedCopy> {
    static final int MAX_THREADS = 4096;

    private static final long THREAD_KEEP_ALIVE_SECONDS = 60;
    /** How long {@link #close} waits, which is enough for cancelled commands to be killed. */
    private static final long CLOSE_TIMEOUT_SECONDS = 3;

    private static final ThrottledLog LOG = new ThrottledLog(ThreadCopyRunner.class);

    private final CopyTask task;
    private final boolean interruptible;
    private final Loop loop;
    private final StepDriver driver;
    private final WorkerQueue<LaunchedCopy> queue;
    private final Map<LaunchedCopy, Execution> executions = new HashMap<>();
    // Neither executor ever has more to do than there are slots, so neither needs a bound of its own.
    private final ThreadPoolExecutor slotThreads = new ThreadPoolExecutor(
            MAX_THREADS,
            MAX_THREADS,
            THREAD_KEEP_ALIVE_SECONDS,
            SECONDS,
            new LinkedBlockingQueue<>(),
            new DefaultThreadFactory("handler", true));
    private final Executor cancelThreads = Executors.newCachedThreadPool(new DefaultThreadFactory("cancel", true));

    ThreadCopyRunner(
            CopyTask task, Slots slots, WorkerQueue.Effects<LaunchedCopy> effects, Loop loop, StepDriver driver) {
        this.task = task;
        this.loop = loop;
        this.driver = driver;
        interruptible = task.isInterruptible();
        queue = new WorkerQueue<>(slots.count(), this, effects);
        slotThreads.allowCoreThreadTimeOut(true);
        resize(slots);
    }

    @Override
    public WorkerQueue<LaunchedCopy> queue() {
        return queue;
    }

    @Override
    public void resize(Slots slots) {
        queue.resize(slots.count());
        slotThreads.setCorePoolSize(Math.min(slots.cores(), MAX_THREADS));
    }

    @Override
    public long step(long nowNanos) {
        queue.advance(nowNanos);
        queue.decide(nowNanos);
        return queue.nextDeadlineNanos();
    }

    @Override
    public void close() {
        slotThreads.shutdown();
        try {
            var unused = slotThreads.awaitTermination(CLOSE_TIMEOUT_SECONDS, SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void run(LaunchedCopy copy, long nowNanos) {
        Execution execution = new Execution(copy);
        executions.put(copy, execution);
        slotThreads.execute(execution);
    }

    @Override
    public void halt(LaunchedCopy copy, long nowNanos) {
        Execution execution = requireNonNull(executions.get(copy));
        execution.cancel();
        if (slotThreads.remove(execution)) {
            execution.end(Payload.EMPTY, null);
        }
    }

    @Override
    public boolean haltsAtOnce() {
        return false;
    }

    @Override
    public boolean mayPreempt(LaunchedCopy copy) {
        return interruptible && task.mayPreempt(copy);
    }

    /** One run of the task on one copy. A copy that is preempted gets another when it has a slot again. */
    private final class Execution implements Call, Runnable {
        private final LaunchedCopy copy;
        private final CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
        /**
         * The thread to interrupt. It is set only while the task runs, so that an interrupt never reaches that thread's
         * next copy.
         */
        private @Nullable Thread thread;

        Execution(LaunchedCopy copy) {
            this.copy = copy;
        }

        @Override
        public byte[] bytes() {
            return copy.request.payload().toByteArray();
        }

        @Override
        public Optional<Duration> timeLeft() {
            return copy.deadlineNanos == Nanos.NEVER
                    ? Optional.empty()
                    : Optional.of(Duration.ofNanos(Math.max(0, copy.deadlineNanos - loop.nowNanos())));
        }

        @Override
        public boolean isCancelled() {
            return cancelled.isDone();
        }

        @Override
        public void onCancel(Runnable action) {
            var unused = cancelled.thenRunAsync(action, cancelThreads);
        }

        @Override
        public void run() {
            Payload answer = Payload.EMPTY;
            LaunchedCopy.Failure failure = null;
            setThread(Thread.currentThread());
            try {
                if (!isCancelled()) {
                    answer = task.perform(copy, this);
                }
            } catch (Throwable e) {
                failure = toFailure(e);
            }
            setThread(null);
            end(answer, failure);
        }

        void cancel() {
            cancelled.complete(true);
            if (interruptible) {
                // An interrupt closes the channel that the thread is blocked on, which can take too long for the loop.
                cancelThreads.execute(this::interrupt);
            }
        }

        /** Hands the result to the event loop, where the queue frees the slot. */
        void end(Payload answer, LaunchedCopy.@Nullable Failure failure) {
            loop.executeUnlessClosed(() -> {
                executions.remove(copy);
                copy.answer = answer;
                copy.failure = failure;
                queue.finished(copy, 0, driver.wake());
            });
        }

        private synchronized void setThread(@Nullable Thread current) {
            thread = current;
        }

        private synchronized void interrupt() {
            if (thread != null) {
                thread.interrupt();
            }
        }

        private LaunchedCopy.Failure toFailure(Throwable error) {
            boolean isFinal = error instanceof FinalError;
            // An unchecked exception's message seldom makes sense without its type.
            boolean isChecked = error instanceof Exception && !(error instanceof RuntimeException);
            String text = isChecked && error.getMessage() != null ? error.getMessage() : error.toString();
            if (!isFinal && !isCancelled()) {
                LOG.warning(() -> "a copy failed: " + text);
            }
            return new LaunchedCopy.Failure(isFinal, text);
        }
    }
}
