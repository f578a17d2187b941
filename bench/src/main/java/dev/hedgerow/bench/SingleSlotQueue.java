package dev.hedgerow.bench;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.queue.ServiceTime;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/** Serves one request at a time, in order of arrival, and sometimes stalls. Call it only on its event loop. */
final class SingleSlotQueue {
    /**
     * The service time, {@code mix(95% 4ms + exp(2ms), 5% 4ms + exp(100ms))}. It is built as a worker builds it, so that a
     * key draws the same time in both.
     */
    private static final Distribution SERVICE = new Distribution.Mix(List.of(part(0.95, 2), part(0.05, 100)));

    /**
     * How early a timer fires before it polls for the rest. A Hedgerow worker does the same, so neither serves for
     * longer.
     */
    private static final long EARLY_WAKEUP_NANOS = 100_000;

    /** One copy of a job, with the action that sends its answer. */
    static final class Request {
        private final long serviceNanos;
        private final Runnable answer;

        Request(DrawKey key, double size, int copyNumber, Runnable answer) {
            serviceNanos = ServiceTime.drawNanos(
                    SERVICE, new JobRequest(key, size, Nanos.NEVER, true, Payload.EMPTY), copyNumber);
            this.answer = answer;
        }
    }

    private final ScheduledExecutorService loop;
    /** The request that is being served, and then those that wait. Only the benchmark's client bounds their number. */
    private final Queue<Request> requests = new ArrayDeque<>();

    private @Nullable Future<?> timer;

    SingleSlotQueue(ScheduledExecutorService loop) {
        this.loop = loop;
    }

    void add(Request request) {
        requests.add(request);
        if (requests.size() == 1) {
            serveNext();
        }
    }

    /** Removes a request without answering it. If it was being served, the next one starts at once. */
    void cancel(Request request) {
        boolean running = request.equals(requests.peek());
        requests.remove(request);
        if (running) {
            requireNonNull(timer).cancel(false);
            serveNext();
        }
    }

    private void serveNext() {
        Request next = requests.peek();
        if (next != null) {
            finishAt(System.nanoTime() + next.serviceNanos);
        }
    }

    private void finishAt(long endNanos) {
        timer = loop.schedule(() -> onTimer(endNanos), endNanos - EARLY_WAKEUP_NANOS - System.nanoTime(), NANOSECONDS);
    }

    private void onTimer(long endNanos) {
        if (System.nanoTime() - endNanos < 0) {
            finishAt(endNanos);
            return;
        }
        Request served = requests.remove();
        serveNext();
        served.answer.run();
    }

    private static Distribution.Mix.Part part(double share, long meanMillis) {
        Distribution rest = new Distribution.Exponential((double) (meanMillis * Nanos.PER_MILLI));
        return new Distribution.Mix.Part(share, new Distribution.Shifted(4.0 * Nanos.PER_MILLI, rest));
    }
}
