package dev.hedgerow.hedger;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BackoffLockTest {
    private final BackoffLock lock = new BackoffLock();
    private final Queue<Boolean> interruptsOfHolders = new ConcurrentLinkedQueue<>();

    /** The first waiter queues at once. The second finds the contention lasting, and an interrupt cuts its sleeps short. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void waitersEndUpParkedWithoutATimeoutAndKeepTheirInterrupts(boolean isInterrupted) {
        lock.lock();
        for (Thread waiter : List.of(waiter(isInterrupted), waiter(isInterrupted))) {
            waiter.start();
            await().until(() -> waiter.getState() == Thread.State.WAITING);
        }
        assertThat(interruptsOfHolders).isEmpty();

        lock.unlock();
        await().untilAsserted(() -> assertThat(interruptsOfHolders).containsExactly(isInterrupted, isInterrupted));
    }

    private Thread waiter(boolean isInterrupted) {
        Thread waiter = new Thread(() -> {
            if (isInterrupted) {
                Thread.currentThread().interrupt();
            }
            lock.lock(0, 4);
            interruptsOfHolders.add(Thread.currentThread().isInterrupted());
            lock.unlock();
        });
        waiter.setDaemon(true);
        return waiter;
    }
}
