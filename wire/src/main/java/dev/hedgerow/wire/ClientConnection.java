package dev.hedgerow.wire;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A {@link Client}'s end of one connection. It passes replies on, and notices a silent dispatcher. */
final class ClientConnection extends Connection {
    private static final long HEARTBEAT_INTERVAL_NANOS = Nanos.PER_SECOND;

    /** Is told of the connection's events, on the event loop. */
    interface Owner {
        void opened(ClientConnection connection);

        void replied(Frame.Reply reply);

        /** Is called once, also if the connection was never opened. */
        void closed(String reason);
    }

    private final Loop loop;
    private final Address address;
    private final Owner owner;
    private volatile boolean open;
    private volatile Set<Frame.Trait> dispatcherTraits = Set.of();
    /** Gets the nanoseconds of each round trip, or is null while those are not being timed. */
    private @Nullable LongConsumer roundTrips;

    private boolean answersPings;
    private int silentHeartbeats;

    ClientConnection(Loop loop, Address address, Owner owner) {
        super(Frame.Role.DISPATCHER);
        this.loop = loop;
        this.address = address;
        this.owner = owner;
    }

    /** Whether both sides have greeted, and the connection has not ended since. Any thread may ask. */
    boolean isOpen() {
        return open;
    }

    /** Returns the outcome of a job that this dispatcher would misread, and otherwise null. */
    @Nullable
    Outcome refusal(Frame.Submit submit) {
        if (submit.key() != null && !dispatcherTraits.contains(Frame.Trait.KEYS)) {
            return tooOldFor("a job's key; it needs Hedgerow 0.3.0 or later");
        }
        if (submit.usesNames() && !dispatcherTraits.contains(Frame.Trait.NAMES)) {
            return tooOldFor("workers' names; it needs Hedgerow 0.3.0 or later");
        }
        if (!submit.request().terms().equals(Terms.NONE) && !dispatcherTraits.contains(Frame.Trait.TERMS)) {
            return tooOldFor("a job's own need or workers");
        }
        return null;
    }

    /** Starts to ping at random gaps, and to report each round trip. */
    void timeRoundTrips(long meanGapNanos, LongConsumer roundTripNanos) {
        roundTrips = roundTripNanos;
        pingAtRandom(meanGapNanos);
    }

    @Override
    protected Frame.Hello hello() {
        return new Frame.Hello(Frame.Role.CLIENT).withTraits(Set.of(Frame.Trait.PINGS));
    }

    @Override
    protected void opened(Frame.Hello theirs) {
        dispatcherTraits = theirs.traits();
        open = true;
        heartbeat();
        owner.opened(this);
    }

    @Override
    protected void received(Frame frame) {
        silentHeartbeats = 0;
        if (frame instanceof Frame.Reply reply) {
            owner.replied(reply);
        } else if (frame instanceof Frame.Pong pong) {
            answersPings = true;
            if (roundTrips != null) {
                roundTrips.accept(loop.nowNanos() - pong.token());
            }
        }
    }

    @Override
    protected void closed(String reason) {
        open = false;
        owner.closed(reason);
    }

    private Outcome tooOldFor(String feature) {
        return Outcome.unanswered(Status.REJECTED, "the dispatcher at " + address + " is too old for " + feature);
    }

    /**
     * Pings the dispatcher, or closes the connection if it has been silent too long. Silence is counted in
     * heartbeats and not in time, so a client that was itself frozen does not blame the dispatcher.
     */
    private void heartbeat() {
        if (answersPings && roundTrips == null && silentHeartbeats++ >= MAX_SILENCE_SECONDS) {
            close("it fell silent");
        } else {
            ping(this::heartbeat, HEARTBEAT_INTERVAL_NANOS);
        }
    }

    private void pingAtRandom(long meanGapNanos) {
        ping(
                () -> pingAtRandom(meanGapNanos),
                Nanos.round(meanGapNanos * ThreadLocalRandom.current().nextExponential()));
    }

    private void ping(Runnable next, long gapNanos) {
        if (!open || loop.isClosing()) {
            return;
        }
        if (isWritable()) {
            send(new Frame.Ping(loop.nowNanos()));
        }
        loop.later(next, gapNanos);
    }
}
