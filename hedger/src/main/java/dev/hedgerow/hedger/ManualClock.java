package dev.hedgerow.hedger;

import java.time.Duration;
import java.util.Comparator;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A clock and scheduler for tests, whose time moves only in {@link #advance}. With a direct executor, a hedger then uses no thread
 * of its own:
 *
 * <pre>{@code
 * ManualClock clock = new ManualClock();
 * Hedger<String> hedger = Hedger.builder()
 *         .clock(clock::nanoTime)
 *         .scheduler(clock::schedule)
 *         .executor(Runnable::run)
 *         .build(List.of("a", "b"));
 * }</pre>
 *
 * <p>Any thread may read it and schedule tasks, but only one at a time should advance it.
 */
public final class ManualClock {
    private record Timed(long dueNanos, long order, Runnable task, CompletableFuture<@Nullable Void> future) {}

    private final NavigableSet<Timed> pending =
            new TreeSet<>(Comparator.comparingLong(Timed::dueNanos).thenComparingLong(Timed::order));
    private long nowNanos;
    private long nextOrder;

    /** Creates a clock that stands at 0. */
    public ManualClock() {}

    /** Returns the time by which the clock has been advanced, in nanoseconds. */
    public synchronized long nanoTime() {
        return nowNanos;
    }

    /** Schedules a task, which {@link #advance} runs unless the returned future has been cancelled. */
    @SuppressWarnings("FutureReturnValueIgnored") // Removing a task cannot fail.
    public synchronized Future<?> schedule(Runnable task, long delay, TimeUnit unit) {
        Timed timed = new Timed(after(Math.max(0, unit.toNanos(delay))), nextOrder++, task, new CompletableFuture<>());
        pending.add(timed);
        timed.future.whenComplete((nothing, cancellation) -> remove(timed));
        return timed.future;
    }

    /** Moves the time on, and runs each task that comes due on this thread, at its own time and in order. */
    public void advance(Duration duration) {
        if (duration.isNegative()) {
            throw new IllegalArgumentException("a clock cannot go back, but the duration is " + duration);
        }
        long endNanos = after(TimeUnit.NANOSECONDS.convert(duration));
        for (Timed timed = moveTowards(endNanos); timed != null; timed = moveTowards(endNanos)) {
            timed.task.run();
            timed.future.complete(null);
        }
    }

    /** Returns the number of tasks that have yet to run. */
    public synchronized int pendingTasks() {
        return pending.size();
    }

    private synchronized long after(long nanos) {
        return nowNanos + Math.min(nanos, Long.MAX_VALUE - nowNanos);
    }

    /** Moves to the first task that is due by the given time and returns it, or else moves to that time. */
    private synchronized @Nullable Timed moveTowards(long endNanos) {
        Timed due = pending.isEmpty() || pending.first().dueNanos > endNanos ? null : pending.pollFirst();
        nowNanos = Math.max(nowNanos, due == null ? endNanos : due.dueNanos);
        return due;
    }

    private synchronized void remove(Timed timed) {
        pending.remove(timed);
    }
}
