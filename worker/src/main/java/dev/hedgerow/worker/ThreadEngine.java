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

/** Runs a {@link Task} on a thread for each slot, and brings what it came to back to the loop. */
final class ThreadEngine implements Engine, WorkerQueue.Service<HeldCopy> {
    static final int MAX_THREADS = 4096;

    private static final long IDLE_SECONDS = 60;
    /** Time enough for cancelled commands to be killed. */
    private static final long CLOSE_SECONDS = 3;

    private static final ThrottledLog LOG = new ThrottledLog(ThreadEngine.class);

    private final Task task;
    private final boolean interruptible;
    private final Loop loop;
    private final StepDriver pump;
    private final WorkerQueue<HeldCopy> queue;
    private final Map<HeldCopy, Run> runs = new HashMap<>();
    // Neither of these ever has more to do than there are slots.
    private final ThreadPoolExecutor threads = new ThreadPoolExecutor(
            MAX_THREADS,
            MAX_THREADS,
            IDLE_SECONDS,
            SECONDS,
            new LinkedBlockingQueue<>(),
            new DefaultThreadFactory("handler", true));
    private final Executor signals = Executors.newCachedThreadPool(new DefaultThreadFactory("cancel", true));

    ThreadEngine(Task task, Slots slots, WorkerQueue.Effects<HeldCopy> effects, Loop loop, StepDriver pump) {
        this.task = task;
        this.loop = loop;
        this.pump = pump;
        interruptible = task.isInterruptible();
        queue = new WorkerQueue<>(slots.count(), this, effects);
        threads.allowCoreThreadTimeOut(true);
        resize(slots);
    }

    @Override
    public WorkerQueue<HeldCopy> queue() {
        return queue;
    }

    @Override
    public void resize(Slots slots) {
        queue.resize(slots.count());
        threads.setCorePoolSize(Math.min(slots.cores(), MAX_THREADS));
    }

    @Override
    public long step(long nowNanos) {
        queue.advance(nowNanos);
        queue.decide(nowNanos);
        return queue.nextDeadlineNanos();
    }

    @Override
    public void close() {
        threads.shutdown();
        try {
            var unused = threads.awaitTermination(CLOSE_SECONDS, SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void run(HeldCopy copy, long nowNanos) {
        Run run = new Run(copy);
        runs.put(copy, run);
        threads.execute(run);
    }

    @Override
    public void halt(HeldCopy copy, long nowNanos) {
        Run run = requireNonNull(runs.get(copy));
        run.cancel();
        if (threads.remove(run)) {
            run.end(Payload.EMPTY, null);
        }
    }

    @Override
    public boolean haltsAtOnce() {
        return false;
    }

    @Override
    public boolean mayPreempt(HeldCopy copy) {
        return interruptible && task.mayPreempt(copy);
    }

    private final class Run implements Call, Runnable {
        private final HeldCopy copy;
        private final CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
        /** Only while the task runs, so that an interrupt never reaches the thread's next copy. */
        private @Nullable Thread thread;

        Run(HeldCopy copy) {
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
            var unused = cancelled.thenRunAsync(action, signals);
        }

        @Override
        public void run() {
            Payload answer = Payload.EMPTY;
            HeldCopy.Failure failure = null;
            occupy(Thread.currentThread());
            try {
                if (!isCancelled()) {
                    answer = task.perform(copy, this);
                }
            } catch (Throwable e) {
                failure = failure(e);
            }
            occupy(null);
            end(answer, failure);
        }

        void cancel() {
            cancelled.complete(true);
            if (interruptible) {
                // An interrupt closes the channel that the thread is blocked on, which can take a while.
                signals.execute(this::interrupt);
            }
        }

        void end(Payload answer, HeldCopy.@Nullable Failure failure) {
            loop.executeUnlessClosed(() -> {
                runs.remove(copy);
                copy.answer = answer;
                copy.failure = failure;
                queue.finished(copy, 0, pump.wake());
            });
        }

        private synchronized void occupy(@Nullable Thread current) {
            thread = current;
        }

        private synchronized void interrupt() {
            if (thread != null) {
                thread.interrupt();
            }
        }

        private HeldCopy.Failure failure(Throwable error) {
            boolean isFinal = error instanceof FinalError;
            // An unchecked exception's message seldom makes sense without its type.
            boolean isChecked = error instanceof Exception && !(error instanceof RuntimeException);
            String text = isChecked && error.getMessage() != null ? error.getMessage() : error.toString();
            if (!isFinal && !isCancelled()) {
                LOG.warning(() -> "a copy failed: " + text);
            }
            return new HeldCopy.Failure(isFinal, text);
        }
    }
}
