package dev.hedgerow.wire;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.draw.DrawKey;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Submits jobs to a dispatcher over one connection. Safe to use from any thread.
 *
 * <p>Futures complete on the client's event loop, so what is chained to them must not block. A client does not
 * reconnect: when {@link #isOpen} turns false, make another.
 */
public final class Client implements AutoCloseable {
    private static final int MAX_IN_FLIGHT = 1_000_000;
    private static final long HEARTBEAT_NANOS = Nanos.PER_SECOND;

    private final Loop loop;
    private final boolean ownsLoop;
    private final Address address;
    private final Link link = new Link();
    private final CompletableFuture<Client> connected = new CompletableFuture<>();
    private final Map<Long, CompletableFuture<Outcome>> inFlight = new ConcurrentHashMap<>();
    private final AtomicLong lastJobId = new AtomicLong();
    /** So that the jobs of two clients are not placed alike. */
    private final long seed = ThreadLocalRandom.current().nextLong();

    private final AtomicLong lastKey = new AtomicLong();
    private volatile boolean open;
    private volatile boolean honoursTerms;

    private Client(Address address, Loop loop, boolean ownsLoop) {
        this.address = address;
        this.loop = loop;
        this.ownsLoop = ownsLoop;
    }

    /** Connects on a thread of its own. The future fails with an {@link IOException} that names the address. */
    public static CompletableFuture<Client> connect(Address dispatcher) {
        return connect(dispatcher, Access.OPEN);
    }

    /** Connects with TLS, a token or both. */
    public static CompletableFuture<Client> connect(Address dispatcher, Access access) {
        return new Client(dispatcher, new Loop("client"), true).dial(access);
    }

    /** Connects on the caller's loop, which {@link #close} leaves running. */
    public static CompletableFuture<Client> connect(Address dispatcher, Loop loop) {
        return connect(dispatcher, Access.OPEN, loop);
    }

    public static CompletableFuture<Client> connect(Address dispatcher, Access access, Loop loop) {
        return new Client(dispatcher, loop, false).dial(access);
    }

    public boolean isOpen() {
        return open;
    }

    /** False while the dispatcher lags so far in reading that a job would come back {@link Status#UNSENT}. */
    public boolean hasRoom() {
        return open && link.isWritable() && inFlight.size() < MAX_IN_FLIGHT;
    }

    /** Begins a job of up to {@link Payload#MAX_BYTES}, which are copied. Nothing is sent yet. */
    public Submission job(byte[] bytes) {
        return new Submission(this, Payload.of(bytes));
    }

    /**
     * Every job gets an outcome, at its timeout at the latest, and errors are outcomes too: the future never fails.
     * Cancelling it aborts the job.
     */
    public CompletableFuture<Outcome> submit(JobRequest request) {
        if (!hasRoom()) {
            return CompletableFuture.completedFuture(Outcome.unanswered(
                    Status.UNSENT, open ? "the dispatcher is not reading" : "not connected to " + address));
        }
        if (!honoursTerms && !request.terms().equals(Terms.NONE)) {
            return CompletableFuture.completedFuture(Outcome.unanswered(
                    Status.REJECTED, "the dispatcher at " + address + " is too old for a job's own need or workers"));
        }
        long jobId = lastJobId.incrementAndGet();
        CompletableFuture<Outcome> outcome = new CompletableFuture<>();
        inFlight.put(jobId, outcome);
        link.send(new Frame.Submit(jobId, request));
        Future<?> timeout = startTimeout(jobId, request.timeoutNanos());
        var unused = outcome.whenComplete((result, error) -> {
            if (timeout != null) {
                timeout.cancel(false);
            }
            if (error != null && inFlight.remove(jobId) != null) {
                link.send(new Frame.Abort(jobId));
            }
        });
        if (!open) {
            failInFlight("it closed");
        }
        return outcome;
    }

    /**
     * Pings more often, and passes each round trip's nanoseconds to {@code roundTrips} on the event loop. The gaps are
     * random, so they keep step with no traffic. Dispatchers of version 0.1.0 do not answer.
     *
     * <p>This is for measuring, so the client then sits out any silence: closing would turn timeouts into failures.
     */
    public void timeRoundTrips(Duration meanGap, LongConsumer roundTrips) {
        loop.executeUnlessClosed(() -> {
            link.roundTrips = roundTrips;
            link.pingAtRandom(meanGap.toNanos());
        });
    }

    /** Jobs still in flight fail here, and the dispatcher cancels their copies. */
    @Override
    public void close() {
        loop.executeUnlessClosed(() -> link.close("this client was closed"));
    }

    DrawKey nextKey() {
        return new DrawKey(seed, 0, lastKey.incrementAndGet());
    }

    private CompletableFuture<Client> dial(Access access) {
        loop.connect(address, access, link);
        return connected;
    }

    /** The dispatcher keeps the timeout too, but a frozen one cannot say so. */
    private @Nullable Future<?> startTimeout(long jobId, long timeoutNanos) {
        try {
            return timeoutNanos == Nanos.NEVER
                    ? null
                    : loop.schedule(
                            () -> settle(
                                    jobId, Outcome.unanswered(Status.TIMED_OUT, "no answer within the job's timeout")),
                            timeoutNanos);
        } catch (RejectedExecutionException e) {
            failInFlight("this client was closed");
            return null;
        }
    }

    private void settle(long jobId, Outcome result) {
        CompletableFuture<Outcome> outcome = inFlight.remove(jobId);
        if (outcome != null) {
            outcome.complete(result);
        }
    }

    private void failInFlight(String reason) {
        Outcome lost =
                Outcome.unanswered(Status.FAILED, "outcome unknown: lost the connection to " + address + ": " + reason);
        inFlight.keySet().forEach(jobId -> settle(jobId, lost));
    }

    private final class Link extends Connection {
        private @Nullable LongConsumer roundTrips;
        private boolean answersPings;
        private int silentHeartbeats;

        Link() {
            super(Frame.Role.DISPATCHER);
        }

        @Override
        protected Frame.Hello hello() {
            return new Frame.Hello(Frame.Role.CLIENT).withTraits(Set.of(Frame.Trait.PINGS));
        }

        @Override
        protected void opened(Frame.Hello theirs) {
            honoursTerms = theirs.has(Frame.Trait.TERMS);
            open = true;
            heartbeat();
            connected.complete(Client.this);
        }

        @Override
        protected void received(Frame frame) {
            silentHeartbeats = 0;
            if (frame instanceof Frame.Reply reply) {
                settle(reply.jobId(), reply.outcome());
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
            connected.completeExceptionally(new IOException("cannot connect to " + address + ": " + reason));
            failInFlight(reason);
            if (ownsLoop) {
                loop.close();
            }
        }

        /** Beats are counted, not time, so a client that was itself frozen blames nobody. */
        private void heartbeat() {
            if (answersPings && roundTrips == null && silentHeartbeats++ >= SILENCE_SECONDS) {
                close("it fell silent");
            } else {
                ping(this::heartbeat, HEARTBEAT_NANOS);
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
}
