package dev.hedgerow.bench.calls;

import com.twitter.util.Await;
import com.twitter.util.Future;
import com.twitter.util.Promise;
import dev.hedgerow.hedger.Hedger;
import dev.hedgerow.hedger.HedgerStats;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/**
 * Measures a call over three replicas that needs no second attempt. All threads share one client. The attempt does no work, and is
 * answered just after the call has returned, so each client must prepare to hedge as it would for a real one.
 */
public class CallCostBenchmark {
    private static final String ANSWER = "answer";
    private static final List<String> REPLICAS = List.of("a", "b", "c");

    /** A hedger with the default settings. */
    @State(Scope.Benchmark)
    public static class DefaultHedger {
        final Hedger<String> hedger = Hedger.over(REPLICAS);

        @TearDown
        public void close() {
            HedgerStats stats = hedger.stats();
            System.err.println(stats + "; " + hedger.decision().orElseThrow());
            hedger.close();
            if (stats.hedges() > stats.callsCompleted() / 100) {
                throw new IllegalStateException("over one call in a hundred had a second attempt");
            }
        }
    }

    /** Finagle's default balancer behind its backup filter. */
    @State(Scope.Benchmark)
    public static class FinagleClient {
        final FinagleBackups backups = new FinagleBackups(REPLICAS.size());

        @TearDown
        public void close() {
            backups.close();
        }
    }

    @Benchmark
    public Object hedgerow(DefaultHedger client) {
        CompletableFuture<String> attempt = new CompletableFuture<>();
        CompletableFuture<String> call = client.hedger.call(replica -> attempt);
        attempt.complete(ANSWER);
        return call.join();
    }

    @Benchmark
    public Object finagle(FinagleClient client) throws Exception {
        Promise<String> attempt = new Promise<>();
        Future<String> call = client.backups.call(attempt);
        attempt.setValue(ANSWER);
        return call.isDefined() ? call.poll().get().get() : Await.result(call);
    }
}
