package dev.hedgerow.hedger;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.ConnectException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Many threads make calls of every sort, cancel them and change the replicas, while attempts answer, fail, throw and ignore their cancels.
 * The seed fixes the settings and what each call and attempt does, though not how the threads interleave.
 */
@Timeout(120)
@SuppressWarnings("FutureReturnValueIgnored")
class HedgerStressTest {
    private static final int THREADS = 12;
    private static final int CALLS_PER_THREAD = 400;
    private static final Set<Class<?>> EXPECTED = Set.of(
            IOException.class,
            ConnectException.class,
            IllegalStateException.class,
            IllegalArgumentException.class,
            TimeoutException.class,
            CancellationException.class,
            RejectedExecutionException.class,
            QuorumException.class);

    /** A result, which must end with exactly one owner: the caller or the discard. */
    private record Resource(boolean isFailure, AtomicInteger owners) {}

    private final Queue<Resource> resources = new ConcurrentLinkedQueue<>();
    private final Queue<CompletableFuture<?>> attempts = new ConcurrentLinkedQueue<>();
    private final Queue<String> violations = new ConcurrentLinkedQueue<>();
    private final AtomicInteger outcomes = new AtomicInteger();
    private final AtomicInteger discards = new AtomicInteger();
    private final ScheduledThreadPoolExecutor network = new ScheduledThreadPoolExecutor(3);
    private final ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1);
    private final ExecutorService callers = Executors.newCachedThreadPool();

    static IntStream seeds() {
        return IntStream.range(0, Boolean.getBoolean("hedgerow.allTests") ? 24 : 6);
    }

    @AfterEach
    void stop() {
        List.of(network, timer, callers).forEach(ExecutorService::shutdownNow);
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void everyCallHasOneOutcomeEveryResultOneOwnerAndNothingIsLeft(int seed) throws Exception {
        timer.setRemoveOnCancelPolicy(true);
        HedgerBuilder<Object> builder = Hedger.builder()
                .seed(seed)
                .scheduler(timer::schedule)
                .budget(1)
                .cancelEffect(List.of(CancelEffect.values()).get(seed % 3))
                .maxAttemptsPerReplica(seed % 4 < 2 ? 1000 : 6);
        if (seed % 2 == 0) {
            builder.hedgeAfter(Duration.ofNanos(200_000), Duration.ofMillis(1));
        }
        boolean closesEarly = seed % 5 == 4;
        Hedger<Integer> hedger = builder.build(List.of(0, 1, 2, 3));
        List<Callable<Void>> threads = new ArrayList<>();
        for (int thread = 0; thread < THREADS; thread++) {
            Random random = new Random(1000L * seed + thread);
            boolean closes = closesEarly && thread == 0;
            threads.add(() -> makeCalls(hedger, random, closes));
        }
        for (Future<Void> thread : callers.invokeAll(threads)) {
            thread.get();
        }

        int calls = THREADS * CALLS_PER_THREAD;
        await().pollInterval(Duration.ofMillis(20)).atMost(30, SECONDS).untilAsserted(() -> {
            assertThat(outcomes).hasValue(calls);
            assertThat(attempts.stream().filter(attempt -> !attempt.isDone())).isEmpty();
            assertThat(network.getQueue()).isEmpty();
            assertThat(resources.stream().filter(resource -> resource.owners.get() != 1))
                    .isEmpty();
            assertThat(hedger.stats().attemptsInFlight()).isZero();
            assertThat(timer.getQueue()).isEmpty();
        });
        HedgerStats stats = hedger.stats();
        hedger.close();
        assertThat(violations).isEmpty();
        assertThat(stats.callsOpen()).isZero();
        assertThat(stats.callsCompleted()
                        + stats.callsFailed()
                        + stats.callsRejected()
                        + stats.callsTimedOut()
                        + stats.callsCancelled())
                .isEqualTo(calls);
        assertThat(List.of(stats.callsCompleted(), stats.callsFailed(), stats.callsCancelled(), stats.retries()))
                .allMatch(count -> count > 0);
        assertThat(discards).hasPositiveValue();
    }

    private Void makeCalls(Hedger<Integer> hedger, Random random, boolean closes) throws InterruptedException {
        Semaphore window = new Semaphore(4);
        for (int index = 0; index < CALLS_PER_THREAD; index++) {
            if (random.nextInt(100) == 0) {
                hedger.setReplicas(
                        random.ints(1 + random.nextInt(8), 0, 8).boxed().toList());
                HedgerFixture.assertAddsUp(hedger.stats());
            }
            if (closes && index == CALLS_PER_THREAD * 3 / 4) {
                hedger.close();
            }
            window.acquire();
            CompletableFuture<List<Resource>> call = makeCall(hedger, new Random(random.nextLong()));
            call.whenComplete((results, error) -> {
                record(results, error);
                window.release();
            });
        }
        return null;
    }

    private CompletableFuture<List<Resource>> makeCall(Hedger<Integer> hedger, Random random)
            throws InterruptedException {
        int sort = random.nextInt(10);
        boolean isRepeatable = sort != 0;
        CallOptions<Resource> options = randomOptions(random).withRepeatable(isRepeatable);
        if (sort == 1) {
            try {
                return CompletableFuture.completedFuture(
                        List.of(hedger.callBlocking(options, replica -> block(random))));
            } catch (ExecutionException | CancellationException failure) {
                return CompletableFuture.failedFuture(failure);
            }
        }
        AtomicInteger runs = new AtomicInteger();
        CompletableFuture<?> call;
        CompletableFuture<List<Resource>> results;
        if (sort == 2) {
            results = hedger.callQuorum(2, options, replica -> attempt(random, runs));
            call = results;
        } else {
            CompletableFuture<Resource> single = hedger.call(options, replica -> attempt(random, runs));
            results = single.thenApply(List::of);
            call = single;
        }
        if (random.nextInt(6) == 0) {
            network.schedule(() -> call.cancel(true), random.nextInt(1000), MICROSECONDS);
        }
        return results.whenComplete((ignored, error) -> {
            if (!isRepeatable && runs.get() > 1) {
                violations.add("a call that is not repeatable ran " + runs + " times");
            }
        });
    }

    private CallOptions<Resource> randomOptions(Random random) {
        CallOptions<Resource> options = CallOptions.<Resource>defaults()
                .withKind("kind " + random.nextInt(3))
                .withFailureIf(Resource::isFailure)
                .withFinalIf(IllegalArgumentException.class::isInstance)
                .withUnsentIf(ConnectException.class::isInstance)
                .withDiscard(resource -> {
                    discards.incrementAndGet();
                    resource.owners.incrementAndGet();
                });
        options = random.nextInt(3) == 0 ? options.withKey("key " + random.nextInt(20)) : options;
        return random.nextInt(3) == 0 ? options.withTimeout(Duration.ofNanos(random.nextInt(10_000_000))) : options;
    }

    private CompletableFuture<Resource> attempt(Random random, AtomicInteger runs) {
        int fate = random.nextInt(100);
        if (fate < 3) {
            return CompletableFuture.failedFuture(new ConnectException());
        }
        runs.incrementAndGet();
        if (fate < 6) {
            throw new IllegalStateException();
        }
        boolean ignoresCancel = random.nextBoolean();
        CompletableFuture<Resource> future = new CompletableFuture<>() {
            @Override
            public boolean cancel(boolean mayInterruptIfRunning) {
                return !ignoresCancel && super.cancel(mayInterruptIfRunning);
            }
        };
        attempts.add(future);
        Runnable end = () -> {
            if (fate < 12) {
                future.completeExceptionally(fate < 10 ? new IOException() : new IllegalArgumentException());
                return;
            }
            Resource resource = new Resource(fate < 20, new AtomicInteger());
            if (future.complete(resource)) {
                resources.add(resource);
            }
        };
        if (random.nextInt(5) == 0) {
            end.run();
        } else {
            network.schedule(end, serviceMicros(random), MICROSECONDS);
        }
        return future;
    }

    /** Gives a result even if it is interrupted. */
    private Resource block(Random random) {
        LockSupport.parkNanos(MICROSECONDS.toNanos(serviceMicros(random)));
        Resource resource = new Resource(random.nextInt(10) == 0, new AtomicInteger());
        resources.add(resource);
        return resource;
    }

    private static int serviceMicros(Random random) {
        return random.nextInt(random.nextInt(20) == 0 ? 20_000 : 600);
    }

    private void record(List<Resource> results, Throwable error) {
        if (error == null) {
            results.forEach(resource -> resource.owners.incrementAndGet());
        } else {
            Throwable cause = error;
            while (cause.getCause() != null) {
                cause = cause.getCause();
            }
            Class<?> type = cause.getClass();
            if (!EXPECTED.contains(type)) {
                violations.add("a call ended with " + cause);
            }
        }
        outcomes.incrementAndGet();
    }
}
