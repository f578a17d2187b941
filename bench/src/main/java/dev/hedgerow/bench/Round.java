package dev.hedgerow.bench;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.load.TrafficSource;
import dev.hedgerow.core.result.LatencyHistogram;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/** One order's jobs, and their latencies. */
final class Round {
    private final Driver.Order order;
    private final Caller caller;
    private final Histogram latencies = LatencyHistogram.newHistogram();
    private final AtomicLong lastJob = new AtomicLong();
    private final AtomicInteger unsettled;
    private final CompletableFuture<Boolean> finished = new CompletableFuture<>();

    Round(Driver.Order order, Caller caller) {
        this.order = order;
        this.caller = caller;
        unsettled = new AtomicInteger(order.jobs());
    }

    Driver.Result run() {
        long startNanos = System.nanoTime();
        switch (order.pace()) {
            case OPEN -> sendOnSchedule(startNanos);
            case IDLE -> sendOneByOne();
            default -> IntStream.range(0, order.clients()).forEach(client -> keepSending());
        }
        finished.join();
        double seconds = (System.nanoTime() - startNanos) / (double) Nanos.PER_SECOND;
        return new Driver.Result(latencies.getTotalCount(), seconds, percentileMs(50), percentileMs(99));
    }

    private void sendOnSchedule(long startNanos) {
        TrafficSource traffic = new LoadProfile(order.seed(), order.rate(), 0, order.jobs()).start(0);
        while (traffic.nextDueNanos() != Nanos.NEVER) {
            long dueNanos = startNanos + traffic.take().dueNanos();
            while (dueNanos - System.nanoTime() > 0) {
                LockSupport.parkNanos(dueNanos - System.nanoTime());
            }
            send(dueNanos, () -> {});
        }
    }

    private void sendOneByOne() {
        while (unsettled.get() > 0) {
            LockSupport.parkNanos(Nanos.round(Nanos.PER_SECOND / order.rate()));
            CompletableFuture<Boolean> settled = new CompletableFuture<>();
            send(System.nanoTime(), () -> settled.complete(true));
            settled.join();
        }
    }

    private void keepSending() {
        send(System.nanoTime(), this::keepSending);
    }

    /** Does nothing once all jobs are sent. */
    private void send(long fromNanos, Runnable then) {
        long job = lastJob.incrementAndGet();
        if (job > order.jobs()) {
            return;
        }
        caller.call(new DrawKey(order.seed(), 0, job), order.size(), answered -> {
            if (answered) {
                record(System.nanoTime() - fromNanos);
            }
            // One failure spoils the round, and a closed loop would recurse through all the rest.
            if (unsettled.decrementAndGet() == 0 || !answered) {
                finished.complete(true);
            }
            if (answered || order.pace() != Driver.Pace.CLOSED) {
                then.run();
            }
        });
    }

    private synchronized void record(long latencyNanos) {
        latencies.recordValue(latencyNanos);
    }

    private synchronized double percentileMs(double rank) {
        return latencies.getValueAtPercentile(rank) / (double) Nanos.PER_MILLI;
    }
}
