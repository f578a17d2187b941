package dev.hedgerow.hedger;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.condition.JRE.JAVA_21;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a hedger promises about threads, with its own executor and timer. */
@Timeout(60)
class HedgerThreadsTest {
    /** The places in which a hedger runs its user's code. */
    private enum UserCode {
        FIRST_ATTEMPT,
        HEDGE,
        PREDICATE,
        CALLBACK,
        CANCEL,
        DISCARD,
        TIMEOUT_CALLBACK,
        REPLICA_NAME,
        REPLICA_HASH
    }

    private final Hedger<Object> hedger =
            Hedger.builder().hedgeAfter(Duration.ofMillis(1)).build(List.of("a", "b"));
    private final ExecutorService callers = Executors.newCachedThreadPool();
    private final CountDownLatch blocked = new CountDownLatch(1);
    private final Semaphore release = new Semaphore(0);

    @AfterEach
    void close() {
        release.release(1000);
        hedger.close();
        callers.shutdownNow();
    }

    @ParameterizedTest
    @EnumSource(UserCode.class)
    void userCodeThatBlocksHoldsUpNoOtherCall(UserCode place) throws Exception {
        callers.execute(() -> runAllUserCode(place));
        blocked.await();

        AtomicInteger attempts = new AtomicInteger();
        assertThat(hedger.call(replica -> attempts.incrementAndGet() == 1
                        ? new CompletableFuture<String>()
                        : CompletableFuture.completedFuture("hedge")))
                .succeedsWithin(10, SECONDS)
                .isEqualTo("hedge");
        assertThat(hedger.call(
                        CallOptions.defaults().withTimeout(Duration.ofMillis(5)), replica -> new CompletableFuture<>()))
                .failsWithin(10, SECONDS)
                .withThrowableOfType(ExecutionException.class)
                .withCauseInstanceOf(TimeoutException.class);
        hedger.setReplicas(List.of("c"));
        assertThat(hedger.replicas()).containsExactly("c");
    }

    /** Uses the hedger so that every kind of user code runs, and blocks in the given one. */
    @SuppressWarnings("FutureReturnValueIgnored")
    private void runAllUserCode(UserCode place) {
        CompletableFuture<String> loser = new CompletableFuture<>() {
            @Override
            public boolean cancel(boolean mayInterruptIfRunning) {
                blockIf(place == UserCode.CANCEL);
                complete("late");
                return false;
            }
        };
        CompletableFuture<String> winner = new CompletableFuture<>();
        CompletableFuture<Void> hedged = new CompletableFuture<>();
        Thread caller = Thread.currentThread();
        CallOptions<String> options = CallOptions.<String>defaults()
                .withFailureIf(result -> blockIf(place == UserCode.PREDICATE))
                .withDiscard(result -> blockIf(place == UserCode.DISCARD));
        hedger.call(options, replica -> {
                    boolean isFirst = Thread.currentThread() == caller;
                    blockIf(place == (isFirst ? UserCode.FIRST_ATTEMPT : UserCode.HEDGE));
                    if (!isFirst) {
                        hedged.complete(null);
                    }
                    return isFirst ? loser : winner;
                })
                .thenRun(() -> blockIf(place == UserCode.CALLBACK));
        hedged.join();
        winner.complete("quick");
        if (place == UserCode.TIMEOUT_CALLBACK) {
            hedger.call(options.withTimeout(Duration.ofMillis(100)), replica -> new CompletableFuture<String>())
                    .whenComplete((result, error) -> blockIf(true));
        } else if (place == UserCode.REPLICA_NAME || place == UserCode.REPLICA_HASH) {
            hedger.setReplicas(List.of(new Object() {
                @Override
                public boolean equals(Object other) {
                    return other == this;
                }

                @Override
                public int hashCode() {
                    return blockIf(place == UserCode.REPLICA_HASH) ? 1 : 0;
                }

                @Override
                public String toString() {
                    return "blocked: " + blockIf(place == UserCode.REPLICA_NAME);
                }
            }));
        }
    }

    private boolean blockIf(boolean shouldBlock) {
        if (shouldBlock) {
            blocked.countDown();
            release.acquireUninterruptibly();
        }
        return false;
    }

    @Test
    void aBlockingCallInterruptsItsLoserWithoutWaitingForItAndDiscardsItsLateResult() throws Exception {
        Queue<String> discarded = new ConcurrentLinkedQueue<>();
        AtomicBoolean isTaken = new AtomicBoolean();
        CountDownLatch interrupted = new CountDownLatch(1);
        CallOptions<String> options = CallOptions.<String>defaults()
                .withDiscard(result -> discarded.add(result + ", interrupted: " + Thread.interrupted()));

        String answer = hedger.callBlocking(options, replica -> {
            if (isTaken.getAndSet(true)) {
                return "quick";
            }
            waitForInterrupt(interrupted);
            release.acquireUninterruptibly();
            Thread.currentThread().interrupt();
            return "late";
        });

        assertThat(answer).isEqualTo("quick");
        interrupted.await();
        release.release();
        await().untilAsserted(() -> assertThat(discarded).containsExactly("late, interrupted: false"));
    }

    @Test
    void interruptingABlockingCallInterruptsItsAttempts() throws Exception {
        CountDownLatch running = new CountDownLatch(2);
        CountDownLatch interrupted = new CountDownLatch(3);
        Future<?> caller = callers.submit(() -> {
            try {
                hedger.callBlocking(replica -> {
                    running.countDown();
                    waitForInterrupt(interrupted);
                    return "late";
                });
            } catch (InterruptedException expected) {
                interrupted.countDown();
            }
            return null;
        });
        running.await();
        caller.cancel(true);

        assertThat(interrupted.await(10, SECONDS)).isTrue();
        assertThat(hedger.stats().callsCancelled()).isOne();
    }

    @Test
    void aBlockingCallsCheckedExceptionIsTheCause() {
        IOException broken = new IOException();

        assertThatThrownBy(() -> hedger.callBlocking(replica -> {
                    throw broken;
                }))
                .isInstanceOf(ExecutionException.class)
                .cause()
                .isSameAs(broken);
    }

    @Test
    @EnabledForJreRange(min = JAVA_21)
    void thousandsOfVirtualThreadsGetVirtualThreadsForTheirAttempts() throws Exception {
        ExecutorService virtual = (ExecutorService)
                Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
        CountDownLatch allHedged = new CountDownLatch(2 * 5000);
        List<Future<Object>> calls = Stream.generate(() -> virtual.submit(() -> hedger.callBlocking(replica -> {
                    allHedged.countDown();
                    allHedged.await();
                    return Thread.class.getMethod("isVirtual").invoke(Thread.currentThread());
                })))
                .limit(5000)
                .toList();

        for (Future<Object> call : calls) {
            assertThat(call.get()).isEqualTo(true);
        }
    }

    @Test
    void aHedgerThatIsNeverClosedHasOnlyDaemonsWhichEndAndIsThenCollected() {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        List<Hedger<String>> forgotten = new ArrayList<>();
        forgotten.add(Hedger.builder().hedgeAfter(Duration.ofMillis(1)).build(List.of("a", "b")));
        Thread caller = Thread.currentThread();
        CompletableFuture<String> kept = forgotten
                .get(0)
                .call(
                        CallOptions.defaults().withTimeout(Duration.ofDays(1)),
                        replica -> Thread.currentThread() == caller
                                ? new CompletableFuture<String>()
                                : CompletableFuture.completedFuture("hedge"));
        kept.join();
        List<Thread> threads = Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> !before.contains(thread) && thread.getName().startsWith("hedgerow-"))
                .toList();
        WeakReference<Object> driver = new WeakReference<>(forgotten.remove(0).driver());

        assertThat(threads).hasSizeGreaterThan(1).allMatch(Thread::isDaemon);
        await().atMost(30, SECONDS).until(() -> threads.stream().noneMatch(Thread::isAlive));
        await().until(() -> {
            System.gc();
            return driver.get() == null;
        });
        assertThat(kept).isDone();
    }

    @Test
    void aChainOfCallsThatOverflowsItsStackLeavesTheHedgerSound() throws Exception {
        Hedger<String> shared = Hedger.over(List.of("a", "b", "c"));
        for (int kilobytes = 300; kilobytes < 500; kilobytes += 4) {
            CompletableFuture<CompletableFuture<String>> chain = new CompletableFuture<>();
            new Thread(null, () -> chain.complete(callForEver(shared)), "chain", kilobytes * 1024L).start();

            assertThatThrownBy(chain.get()::join).hasRootCauseInstanceOf(StackOverflowError.class);
            assertThat(shared.call(CompletableFuture::completedFuture)).succeedsWithin(10, SECONDS);
            assertThat(shared.stats().callsOpen()).isZero();
            assertThat(shared.stats().attemptsFailed()).isZero();
        }
        HedgerFixture.assertAddsUp(shared.stats());
    }

    private static CompletableFuture<String> callForEver(Hedger<String> shared) {
        return shared.call(CompletableFuture::completedFuture).thenCompose(answer -> callForEver(shared));
    }

    private static void waitForInterrupt(CountDownLatch interrupted) {
        try {
            new CountDownLatch(1).await();
        } catch (InterruptedException expected) {
            interrupted.countDown();
        }
    }
}
