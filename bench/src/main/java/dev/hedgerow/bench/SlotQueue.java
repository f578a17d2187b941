package dev.hedgerow.bench;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.queue.ServiceTime;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/** Serves a fixed number of requests at a time, in order of arrival. Call it only on its event loop. */
final class SlotQueue {
    /**
     * The service time {@code mix(95% 4ms + exp(2ms), 5% 4ms + exp(100ms))}. It is built as a worker builds it, so that a
     * key draws the same time in both.
     */
    private static final Distribution STALLING = new Distribution.Mix(List.of(part(0.95, 2), part(0.05, 100)));

    /**
     * How early a timer fires before it polls for the rest. A Hedgerow worker does the same, so neither serves for
     * longer.
     */
    private static final long EARLY_WAKEUP_NANOS = 100_000;

    /** One copy of a job, with the action that sends its answer. */
    static final class Request {
        private final JobRequest job;
        private final int copyNumber;
        private final Runnable answer;

        /** Set only while the request has a slot. */
        private @Nullable Future<?> timer;

        Request(DrawKey key, double size, int copyNumber, Runnable answer) {
            job = new JobRequest(key, size, Nanos.NEVER, true, Payload.EMPTY);
            this.copyNumber = copyNumber;
            this.answer = answer;
        }
    }

    private final ScheduledExecutorService loop;
    private final Distribution service;
    /** The requests that have no slot yet, the oldest first. Only the benchmark's client bounds their number. */
    private final Set<Request> waiting = new LinkedHashSet<>();

    private int freeSlots;

    /** Makes a queue whose service times, in nanoseconds, are drawn anew for each copy of a job. */
    SlotQueue(ScheduledExecutorService loop, int slots, Distribution service) {
        this.loop = loop;
        this.service = service;
        freeSlots = slots;
    }

    /** Makes a queue with one slot, which stalls on one request in twenty. */
    static SlotQueue stalling(ScheduledExecutorService loop) {
        return new SlotQueue(loop, 1, STALLING);
    }

    void add(Request request) {
        waiting.add(request);
        serveNext();
    }

    /** Removes a request without answering it. If it was being served, the next one starts at once. */
    void cancel(Request request) {
        waiting.remove(request);
        if (request.timer != null) {
            request.timer.cancel(false);
            release(request);
        }
    }

    private void serveNext() {
        if (freeSlots > 0 && !waiting.isEmpty()) {
            Request next = waiting.iterator().next();
            waiting.remove(next);
            freeSlots--;
            finishAt(next, System.nanoTime() + ServiceTime.drawNanos(service, next.job, next.copyNumber));
        }
    }

    private void finishAt(Request request, long endNanos) {
        request.timer = loop.schedule(
                () -> onTimer(request, endNanos), endNanos - EARLY_WAKEUP_NANOS - System.nanoTime(), NANOSECONDS);
    }

    private void onTimer(Request request, long endNanos) {
        if (System.nanoTime() - endNanos < 0) {
            finishAt(request, endNanos);
            return;
        }
        release(request);
        request.answer.run();
    }

    private void release(Request request) {
        request.timer = null;
        freeSlots++;
        serveNext();
    }

    private static Distribution.Mix.Part part(double share, long meanMillis) {
        Distribution rest = new Distribution.Exponential((double) (meanMillis * Nanos.PER_MILLI));
        return new Distribution.Mix.Part(share, new Distribution.Shifted(4.0 * Nanos.PER_MILLI, rest));
    }
}
