package dev.hedgerow.dispatcher.warmup;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.common.DaemonThreads;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.ThrottledLog;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;

/**
 * Warms this JVM for a dispatcher's work. It sends requests through dispatchers of its own to {@link StubServers}, in one
 * {@link RehearsalDispatcher} after another. They share only code with the real dispatcher: their schedulers, meters, token and
 * certificate are their own, and their threads log nothing.
 */
public final class WarmUp {
    /** The first rehearsals are short, so that even a busy machine has the time to load the classes of every protocol. */
    private static final int FIRST_REQUESTS = 48;

    private static final int REQUESTS = 200;
    /**
     * How often each variant is rehearsed. By then the quick compiler has had whatever runs once for each request. More
     * requests would offer the optimising compiler seconds of work, which it would do while the first real requests wait.
     */
    private static final int ROUNDS = 4;

    /** The end of the time is kept for closing the sockets, for the compilers' backlog and for a collection. */
    private static final long SETTLING_NANOS = 400 * Nanos.PER_MILLI;

    private static final long COLLECTION_NANOS = 100 * Nanos.PER_MILLI;
    /** The compilers are taken to be idle once the process has used under a third of a core for this long. */
    private static final long COMPILER_IDLE_NANOS = 50 * Nanos.PER_MILLI;

    private final WarmUpPlan plan;
    private final long endNanos;
    private int answered;

    private WarmUp(WarmUpPlan plan, long endNanos) {
        this.plan = plan;
        this.endNanos = endNanos;
    }

    /**
     * Warms the JVM, and blocks for no longer than the limit, whatever becomes of the rehearsals.
     *
     * @return how many of their requests were answered, or 0 if they were still winding up at the limit
     * @throws ExecutionException if a rehearsal failed. Its sockets and threads are gone by then
     */
    public static int run(WarmUpPlan plan, Duration limit) throws ExecutionException {
        if (limit.toNanos() <= SETTLING_NANOS) {
            return 0;
        }
        WarmUp warmUp = new WarmUp(plan, System.nanoTime() + limit.toNanos());
        FutureTask<Integer> task = new FutureTask<>(warmUp::rehearseAndSettle);
        new DaemonThreads("warm-up").newThread(task).start();
        try {
            return task.get(limit.toNanos(), NANOSECONDS);
        } catch (TimeoutException e) {
            return 0;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return 0;
        }
    }

    private int rehearseAndSettle() throws IOException, InterruptedException {
        ThrottledLog.muteThisThread();
        try (Loop loop = new Loop("warm-up")) {
            loop.execute(ThrottledLog::muteThisThread);
            rehearse(new StubServers(loop, plan.usesTls()));
        }
        awaitIdleCompilers();
        // This moves all that the start has allocated to the old generation. Each of the next young collections would
        // otherwise copy it again, while requests wait.
        if (leftNanos() > COLLECTION_NANOS / 2) {
            System.gc();
        }
        return answered;
    }

    /**
     * Takes the variants in turn, each time with a new dispatcher. Code that was compiled while only an old dispatcher ran
     * would be thrown away at the real one's first connections and first estimates.
     */
    private void rehearse(StubServers stubs) throws IOException, InterruptedException {
        List<WarmUpPlan.Variant> variants = plan.variants(stubs);
        long lastRequestNanos = endNanos - SETTLING_NANOS;
        // This one stays open throughout, so that it comes to what a dispatcher does only once a second.
        try (RehearsalDispatcher lasting = new RehearsalDispatcher(plan, variants.get(0), stubs)) {
            for (int round = 0; round < ROUNDS && hasTime(); round++) {
                int requests = round == 0 ? FIRST_REQUESTS : REQUESTS;
                answered += lasting.send(requests, lastRequestNanos);
                for (int next = 0; next < variants.size() && hasTime(); next++) {
                    try (RehearsalDispatcher fresh = new RehearsalDispatcher(plan, variants.get(next), stubs)) {
                        answered += fresh.send(requests, lastRequestNanos);
                    }
                }
            }
        }
    }

    private boolean hasTime() {
        return leftNanos() > SETTLING_NANOS;
    }

    /** Waits for the compilers, which on few cores would take one from the first real requests. */
    private void awaitIdleCompilers() throws InterruptedException {
        while (leftNanos() > COLLECTION_NANOS + COMPILER_IDLE_NANOS) {
            long beforeNanos = cpuNanos();
            NANOSECONDS.sleep(COMPILER_IDLE_NANOS);
            if (cpuNanos() - beforeNanos < COMPILER_IDLE_NANOS / 3) {
                return;
            }
        }
    }

    private static long cpuNanos() {
        return ProcessHandle.current()
                .info()
                .totalCpuDuration()
                .orElse(Duration.ZERO)
                .toNanos();
    }

    private long leftNanos() {
        return endNanos - System.nanoTime();
    }
}
