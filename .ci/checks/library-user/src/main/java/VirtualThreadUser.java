import dev.hedgerow.hedger.Hedger;
import dev.hedgerow.hedger.http.HedgingHttpClient;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** Uses what Java 21 added: virtual threads, and an HttpClient that can be closed. */
public class VirtualThreadUser {
    private static final int CALLS = 2000;

    public static void main(String[] args) throws InterruptedException {
        Hedger<String> hedger =
                Hedger.builder().hedgeAfter(Duration.ofMillis(5)).build(List.of("a", "b", "c"));
        AtomicInteger answers = new AtomicInteger();
        AtomicInteger onPlatformThreads = new AtomicInteger();
        CountDownLatch losers = new CountDownLatch(CALLS);
        try (ExecutorService callers = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int call = 0; call < CALLS; call++) {
                AtomicBoolean hasStarted = new AtomicBoolean();
                callers.submit(() -> answers.addAndGet(hedger.callBlocking(replica -> {
                    if (!Thread.currentThread().isVirtual()) {
                        onPlatformThreads.incrementAndGet();
                    }
                    if (!hasStarted.getAndSet(true)) {
                        PlainUser.sleepUntilInterrupted();
                        losers.countDown();
                    }
                    return 1;
                })));
            }
        }
        losers.await();
        System.out.println("virtual: " + answers + " answers, " + onPlatformThreads + " attempts on platform threads");

        HttpClient wrapped = HttpClient.newHttpClient();
        URI service = URI.create("http://localhost");
        HttpClient client = HedgingHttpClient.wrap(wrapped, service, Hedger.over(List.of(service)));
        client.close();
        System.out.println("closed: " + client.isTerminated() + ", wrapped " + wrapped.isTerminated());
    }
}
