package dev.hedgerow.dispatcher.transport;

import dev.hedgerow.core.Nanos;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Lets several event loops share the routine health checks of one backend. The first loop sends them, and the others take its
 * word for as long as they pass. Once any loop has a doubt, each sends its own and comes to its own verdict, because that also
 * decides the fate of its copies. Any thread may call it.
 */
public final class SharedHealth {
    /** How long a passed check speaks for the backend. The next one is sent a second after it. */
    private static final long VALID_NANOS = 1500 * Nanos.PER_MILLI;

    private final List<Runnable> checkers = new CopyOnWriteArrayList<>();
    private final AtomicBoolean isDown = new AtomicBoolean();
    private volatile long validUntilNanos = Long.MIN_VALUE;
    private volatile long roundTripNanos;

    /** Adds a loop, which the object stands for from now on. It is run on any thread to make that loop check the backend soon. */
    public void join(Runnable checker) {
        checkers.add(checker);
    }

    public void leave(Runnable checker) {
        checkers.remove(checker);
    }

    /** Whether this loop can leave out a routine check, because another's has just passed. */
    public boolean vouchesTo(Runnable checker, long nowNanos) {
        return nowNanos < validUntilNanos && checkers.indexOf(checker) > 0;
    }

    /** How long the last check that passed took. */
    public long roundTripNanos() {
        return roundTripNanos;
    }

    public void passed(long tookNanos, long nowNanos) {
        roundTripNanos = tookNanos;
        validUntilNanos = nowNanos + VALID_NANOS;
    }

    /** Withdraws the last check's word, and has the other loops check for themselves if they may have relied on it. */
    public void failed(Runnable checker) {
        boolean hadPassed = validUntilNanos != Long.MIN_VALUE;
        validUntilNanos = Long.MIN_VALUE;
        if (hadPassed) {
            checkers.stream().filter(other -> !other.equals(checker)).forEach(Runnable::run);
        }
    }

    /** Records a loop's verdict, and returns whether it is the first to differ from the last, and so worth a line in the log. */
    public boolean isNews(boolean down) {
        return isDown.getAndSet(down) != down;
    }
}
