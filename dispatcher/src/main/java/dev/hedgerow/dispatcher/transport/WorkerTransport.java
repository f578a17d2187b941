package dev.hedgerow.dispatcher.transport;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.ProbeKind;
import dev.hedgerow.core.schedule.SchedulerEffects;
import java.util.Optional;

/**
 * A pool's means of reaching one worker. It carries out the scheduler's effects, and reports to the scheduler what becomes
 * of the worker and its copies, but never from within an effect. Only the event loop calls it.
 */
public interface WorkerTransport {
    /** Starts to connect to the worker, and keeps trying whenever it is lost. */
    void start();

    /**
     * Takes on the settings of an endpoint with the same address, if that needs no new connection. Returns whether it
     * has.
     */
    boolean adopt(WorkerEndpoint endpoint);

    /** Lets the worker finish the copies that it has, and never gives it another. */
    void retire();

    /**
     * Closes the transport for good. The scheduler is not told, now or later, because the worker's number may go to
     * another.
     */
    void stop();

    /**
     * Starts the spells that the worker has, or is given later. It is called once, before the first launch.
     *
     * @param originNanos when the pool's first job came, whose key has this seed
     */
    default void startSpells(long seed, long originNanos) {}

    /** Gives the Host that the pool's requests usually name, for health checks to follow. It is called before the start. */
    default void followHost(UsualHost usualHost) {}

    /**
     * Gives what the transports of several event loops to one backend have in common. It is called before the start, and only if there
     * are several loops. A worker process needs none of it, since it divides its slots among its connections itself.
     */
    default void shareWithOtherLoops(SharedSlots slots, SlotClaims claims, SharedHealth health) {}

    /** Carries out {@link SchedulerEffects#launch}. */
    void launch(Copy copy);

    /** Carries out {@link SchedulerEffects#cancel}. */
    void cancel(Copy copy, CancelReach reach, long delayNanos);

    /** Carries out {@link SchedulerEffects#hold}. */
    void hold(Copy copy, long delayNanos);

    /** Carries out {@link SchedulerEffects#probe}. */
    void probe(ProbeKind kind);

    /** Carries out {@link SchedulerEffects#disconnect}. */
    void disconnect();

    /** What the log calls the worker. It starts with the worker's pool, if that has a name. */
    String name();

    /** Says why the worker is down. It is empty while the worker is up. */
    Optional<String> downReason();

    /** Says which worker this is and why it is down. It is empty while the worker is up. */
    default Optional<String> trouble() {
        return downReason().map(reason -> name() + ": " + reason);
    }

    /** Whether the worker has been {@linkplain #retire retired}. */
    boolean isRetired();

    /**
     * Returns for how long nothing has shown that the worker is alive, or 0 if it is checked regularly. It is only as exact
     * as the interval at which it is asked.
     */
    default long uncheckedNanos() {
        return 0;
    }

    /** Whether the worker is down because an attempt to reach it has failed, and not only because the first is under way. */
    boolean hasFailed();

    /** The copies in the worker's slots. A worker process counts those of all its dispatchers. */
    int runningCopies();

    /** The copies that wait for one of the worker's slots. A worker process counts those of all its dispatchers. */
    int queuedCopies();

    /** Whether responses are still being relayed whose copies have been released. A removed worker finishes those too. */
    default boolean hasStreamsWithoutSlots() {
        return false;
    }

    /** How long the last answered probe took. */
    long lastRoundTripNanos();

    /** Takes one more measurement for {@link #roundTrips}, if the worker can be pinged. */
    default void measureRoundTrip() {}

    /** All the pings that the worker has answered so far. */
    default RoundTripTotals roundTrips() {
        return RoundTripTotals.NONE;
    }

    /** Returns a warning if the worker cannot follow the scenario's sharing or spells, although a simulation does. */
    default Optional<String> ignoredSettings() {
        return Optional.empty();
    }

    /**
     * Whether the worker does no real work, and only waits for the service times that the dispatcher gives it, with
     * any sharing and spells, so that a run on it can have a twin.
     */
    default boolean isSynthetic() {
        return false;
    }
}
