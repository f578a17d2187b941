package dev.hedgerow.hedger;

import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import java.util.concurrent.locks.LockSupport;

/**
 * A lock for very short steps, which never spins and does not pin virtual threads. While it is contended all the time, a thread that
 * finds it taken sleeps a few times before it queues. A queued thread costs the holder a system call at nearly every release, and
 * taking turns moves the scheduler's state between cores, which together cost more than the steps do.
 *
 * <p>A virtual thread queues at once, because on Java 25.0.2 it may never wake from so short a sleep.
 */
final class BackoffLock {
    /** Contention that recurs within this time is lasting. After any other, a sleep would only delay a call. */
    private static final long LASTING_NANOS = 500_000;

    /** Each further sleep is twice as long as the one before. */
    private static final long FIRST_SLEEP_NANOS = 50_000;

    /** Is not reentrant, which spares each step the cost of recording its thread. */
    private static final class Mutex extends AbstractQueuedSynchronizer {
        @Override
        protected boolean tryAcquire(int unused) {
            return compareAndSetState(0, 1);
        }

        @Override
        protected boolean tryRelease(int unused) {
            setState(0);
            return true;
        }
    }

    private final Mutex mutex = new Mutex();
    private volatile long contendedNanos = -LASTING_NANOS;

    /**
     * Takes the lock.
     *
     * @param nowNanos a recent reading of a clock that started at 0
     * @param maxSleeps how often the thread may sleep before it queues
     */
    void lock(long nowNanos, int maxSleeps) {
        if (mutex.tryAcquire(1)) {
            return;
        }
        boolean maySleep = nowNanos - contendedNanos < LASTING_NANOS && !VirtualThreads.isCallerOne();
        contendedNanos = nowNanos;
        for (int sleeps = 0; maySleep && sleeps < maxSleeps; sleeps++) {
            long sleepNanos = FIRST_SLEEP_NANOS << sleeps;
            LockSupport.parkNanos(this, sleepNanos);
            // A sleeper meets no contention, so its sleep counts as some. Otherwise the next wait would seem to be the
            // first.
            nowNanos += sleepNanos;
            contendedNanos = nowNanos;
            if (mutex.tryAcquire(1)) {
                return;
            }
        }
        mutex.acquire(1);
    }

    /** Takes the lock without backing off. */
    void lock() {
        mutex.acquire(1);
    }

    void unlock() {
        mutex.release(1);
    }
}
