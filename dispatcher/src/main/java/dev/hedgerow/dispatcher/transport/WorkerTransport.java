package dev.hedgerow.dispatcher.transport;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.wire.Frame;
import java.util.Optional;

/**
 * The dispatcher's hold on one worker. It carries out the scheduler's effects, from within which it must not call back,
 * and tells the scheduler what becomes of the worker and its copies. Only the loop calls it.
 */
public interface WorkerTransport {
    /** Reaches for the worker, and again whenever it is lost. */
    void start();

    /** Takes on the settings of a target with the same address, if it can. Returns whether it has. */
    default boolean adopt(WorkerEndpoint target) {
        return false;
    }

    /** For good: the worker finishes what it has and gets nothing new. */
    void drain();

    /** For good. The scheduler is not told, now or later: the worker's number may go to another. */
    void stop();

    void launch(Copy copy);

    void cancel(Copy copy, CancelReach reach, long delayNanos);

    void hold(Copy copy, long delayNanos);

    /** Asks for a sign of life. */
    void ping();

    /** The scheduler has taken the worker as gone, and has released its copies. */
    void drop(String reason);

    /** Empty while the worker is up. */
    Optional<String> trouble();

    /** Whether it holds no copies. */
    boolean isIdle();

    Frame.Occupancy occupancy();

    long roundTripNanos();

    /** All its heartbeats so far. */
    default Dispatcher.RoundTrips roundTrips() {
        return Dispatcher.RoundTrips.NONE;
    }

    /** Whether the worker serves the times that it is told. */
    default boolean isSynthetic() {
        return false;
    }
}
