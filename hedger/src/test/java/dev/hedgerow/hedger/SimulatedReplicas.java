package dev.hedgerow.hedger;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/** Servers on a manual clock, which queue what their cores cannot take and work on after a cancel, and a client that loads them. */
@SuppressWarnings("FutureReturnValueIgnored")
final class SimulatedReplicas {
    /** What became of the calls of one run. A call without an answer has an infinite latency. */
    record Latencies(List<Double> sortedMs, long hedges) {
        double quantileMs(double share) {
            return sortedMs.get((int) (share * (sortedMs.size() - 1)));
        }

        double hedgeShare() {
            return (double) hedges / sortedMs.size();
        }
    }

    private final class Server {
        final Queue<Runnable> queue = new ArrayDeque<>();
        int busy;
        int attempts;

        void serve() {
            while (busy < cores && !queue.isEmpty()) {
                busy++;
                queue.remove().run();
            }
        }
    }

    final Random random = new Random(7);
    private final ManualClock clock;
    private final Map<String, Server> servers = new HashMap<>();

    /** Draws a replica's service time, which is infinite if it is frozen. */
    ToDoubleFunction<String> serviceMs = replica -> 2 + random.nextDouble();

    Predicate<String> fails = replica -> false;
    int cores = Integer.MAX_VALUE;

    SimulatedReplicas(ManualClock clock) {
        this.clock = clock;
    }

    /** Makes one attempt in fifty stall for 200 ms. */
    void addStalls() {
        serviceMs = replica -> random.nextDouble() < 0.02 ? 200 : 2 + random.nextDouble();
    }

    int running(String replica) {
        return serverOf(replica).busy;
    }

    int attemptsOn(String replica) {
        return serverOf(replica).attempts;
    }

    CompletableFuture<String> ask(String replica) {
        return ask(replica, serviceMs.applyAsDouble(replica));
    }

    CompletableFuture<String> ask(String replica, double millis) {
        CompletableFuture<String> answer = new CompletableFuture<>();
        Server server = serverOf(replica);
        server.attempts++;
        Runnable finish = () -> {
            server.busy--;
            server.serve();
            if (fails.test(replica)) {
                answer.completeExceptionally(new IOException(replica + " failed"));
            } else {
                answer.complete(replica);
            }
        };
        if (Double.isFinite(millis)) {
            server.queue.add(() -> clock.schedule(finish, Math.round(millis * 1e6), NANOSECONDS));
            server.serve();
        }
        return answer;
    }

    Latencies load(Hedger<String> hedger, double perSecond, int calls) {
        return load(hedger, CallOptions.defaults(), perSecond, calls);
    }

    /** Makes calls at random times, and then waits a second for the last. */
    Latencies load(Hedger<String> hedger, CallOptions<String> options, double perSecond, int calls) {
        long hedgesBefore = hedger.stats().hedges();
        List<Double> latencies = new ArrayList<>();
        for (int index = 0; index < calls; index++) {
            clock.advance(Duration.ofNanos(Math.round(random.nextExponential() / perSecond * 1e9)));
            long startNanos = clock.nanoTime();
            int place = latencies.size();
            latencies.add(Double.POSITIVE_INFINITY);
            hedger.call(options, this::ask).thenRun(() -> latencies.set(place, (clock.nanoTime() - startNanos) / 1e6));
        }
        clock.advance(Duration.ofSeconds(1));
        return new Latencies(
                latencies.stream().sorted().toList(), hedger.stats().hedges() - hedgesBefore);
    }

    private Server serverOf(String replica) {
        return servers.computeIfAbsent(replica, name -> new Server());
    }
}
