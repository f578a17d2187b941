package dev.hedgerow.wire;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Backoff;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Submits jobs to a dispatcher over one connection. Safe to use from any thread.
 *
 * <p>Futures complete on the client's event loop, so what is chained to them must not block. A client from {@link
 * #connect} ends with its connection, while one from {@link #reconnecting} makes another by itself.
 */
public final class Client implements AutoCloseable {
    private static final int MAX_JOBS_IN_FLIGHT = 1_000_000;
    private static final String CLOSED = "this client was closed";
    private static final Backoff RECONNECT_BACKOFF = new Backoff(50 * Nanos.PER_MILLI, Nanos.PER_SECOND);

    private final Loop loop;
    private final boolean ownsLoop;
    private final Address address;
    private final Access access;
    /** Keeps the jobs of a client that reconnects, and is otherwise null. */
    private final @Nullable JobOutbox outbox;

    private final ConnectionEvents events = new ConnectionEvents();
    private final CompletableFuture<Client> connected = new CompletableFuture<>();
    private final Map<Long, PendingJob<?>> inFlight = new ConcurrentHashMap<>();
    private final AtomicLong lastJobId = new AtomicLong();
    /**
     * Seeds the draw keys of this client's jobs. It is random, so that the jobs of two clients are not placed alike.
     */
    private final long seed = ThreadLocalRandom.current().nextLong();

    private final AtomicLong lastKeyNumber = new AtomicLong();
    private volatile boolean open;
    /** The connection that opened last. */
    private volatile @Nullable ClientConnection connection;
    /** Why the last connection, or the last try to make one, ended. */
    private String lastFailure = "";

    /** A job that awaits its reply, with the function that turns the reply into its future's value or exception. */
    private record PendingJob<T>(CompletableFuture<T> future, Function<Frame.Reply, T> reader) {
        void complete(Frame.Reply reply) {
            try {
                future.complete(reader.apply(reply));
            } catch (JobException e) {
                future.completeExceptionally(new CompletionException(e));
            }
        }
    }

    private Client(Address address, Access access, Loop loop, boolean ownsLoop, boolean reconnects) {
        this.access = access;
        this.address = address;
        this.loop = loop;
        this.ownsLoop = ownsLoop;
        outbox = reconnects ? new JobOutbox(loop, this::complete) : null;
    }

    /**
     * Connects over plain TCP, on an event loop that the client owns. If that fails, so does the future, with an {@link
     * IOException} that names the address.
     */
    public static CompletableFuture<Client> connect(Address dispatcher) {
        return connect(dispatcher, Access.OPEN);
    }

    /** Connects as {@link #connect(Address)} does, but with TLS, a token or both. */
    public static CompletableFuture<Client> connect(Address dispatcher, Access access) {
        return new Client(dispatcher, access, new Loop("client"), /* ownsLoop= */ true, /* reconnects= */ false)
                .start();
    }

    /**
     * Connects as {@link #connect(Address)} does, and fails likewise. From then on the client replaces a lost connection by
     * itself, until it is closed. Meanwhile new jobs wait, within their timeouts. A job that was in flight is sent again if it is
     * {@linkplain Submission#repeatable repeatable}, and otherwise fails as "outcome unknown".
     */
    public static CompletableFuture<Client> reconnecting(Address dispatcher) {
        return reconnecting(dispatcher, Access.OPEN);
    }

    /** Connects as {@link #reconnecting(Address)} does, but with TLS, a token or both. */
    public static CompletableFuture<Client> reconnecting(Address dispatcher, Access access) {
        return new Client(dispatcher, access, new Loop("client"), /* ownsLoop= */ true, /* reconnects= */ true).start();
    }

    /**
     * Connects on the caller's loop, which {@link #close} leaves running.
     *
     * @deprecated Use {@link #connect(Address)}, which gives the client a loop of its own.
     */
    @Deprecated(since = "0.3.0")
    public static CompletableFuture<Client> connect(Address dispatcher, Loop loop) {
        return connectOn(loop, dispatcher, Access.OPEN);
    }

    /**
     * Connects with TLS, a token or both on the caller's loop, which {@link #close} leaves running.
     *
     * @deprecated Use {@link #connect(Address, Access)}, which gives the client a loop of its own.
     */
    @Deprecated(since = "0.3.0")
    public static CompletableFuture<Client> connect(Address dispatcher, Access access, Loop loop) {
        return connectOn(loop, dispatcher, access);
    }

    /** Returns whether the client still takes jobs. Once this is false, it stays false. One that reconnects is open until it is closed. */
    public boolean isOpen() {
        return open;
    }

    /** Returns whether a connection is up now. That differs from {@link #isOpen} only while the client is reconnecting. */
    public boolean isConnected() {
        return open && connection().isOpen();
    }

    /**
     * Returns whether a job would be sent now, or kept until the client has reconnected. It would come back {@link Status#UNSENT} instead if the client is
     * closed, has too many jobs in flight, or the dispatcher lags too far in reading.
     */
    public boolean hasRoom() {
        return open
                && (outbox == null ? connection().isWritable() : outbox.hasRoom())
                && inFlight.size() < MAX_JOBS_IN_FLIGHT;
    }

    /** Begins a job of up to {@link Payload#MAX_BYTES}, which are copied. Nothing is sent yet. */
    public Submission job(byte[] bytes) {
        return new Submission(this, Payload.of(bytes));
    }

    /**
     * Sends a job. The future never fails: errors are outcomes too, and every job gets one by its timeout at the
     * latest. Cancelling the future aborts the job.
     */
    public CompletableFuture<Outcome> submit(JobRequest request) {
        return submit(request, List.of(), /* namesAnswers= */ false, /* key= */ null, Frame.Reply::outcome);
    }

    /**
     * Pings at random gaps, and passes each round trip's nanoseconds to {@code roundTrips} on the event loop. The
     * client then stays open however long the dispatcher is silent.
     *
     * @deprecated Time the futures of your own jobs, or measure with {@code hedgerow loadgen}, for which this exists.
     */
    @Deprecated(since = "0.3.0")
    public void timeRoundTrips(Duration meanGap, LongConsumer roundTrips) {
        startTimingRoundTrips(meanGap, roundTrips);
    }

    /**
     * Closes the connection, without waiting. Jobs still in flight fail here, and the dispatcher cancels their copies.
     */
    @Override
    public void close() {
        loop.executeUnlessClosed(() -> {
            connection().close(CLOSED);
            if (outbox != null) {
                end(CLOSED);
            }
        });
    }

    /** Connects a client that runs on the caller's loop, and leaves that loop running when it closes. */
    static CompletableFuture<Client> connectOn(Loop loop, Address dispatcher, Access access) {
        return new Client(dispatcher, access, loop, /* ownsLoop= */ false, /* reconnects= */ false).start();
    }

    /** Starts pinging at random gaps, and reports each round trip. See {@link InternalClients#timeRoundTrips}. */
    void startTimingRoundTrips(Duration meanGap, LongConsumer roundTrips) {
        loop.executeUnlessClosed(() -> connection().timeRoundTrips(meanGap.toNanos(), roundTrips));
    }

    /**
     * Sends a job as {@link Frame.Submit} describes. Cancelling the future aborts the job.
     *
     * @param reader makes the future's value of the reply, or throws the {@link JobException} with which it fails
     */
    <T> CompletableFuture<T> submit(
            JobRequest request,
            List<String> workerNames,
            boolean namesAnswers,
            @Nullable JobKey key,
            Function<Frame.Reply, T> reader) {
        long jobId = lastJobId.incrementAndGet();
        Frame.Submit submit = new Frame.Submit(jobId, request, workerNames, namesAnswers, key);
        PendingJob<T> job = new PendingJob<>(new CompletableFuture<>(), reader);
        Outcome refusal = refusal(submit);
        if (refusal != null) {
            job.complete(new Frame.Reply(jobId, refusal));
            return job.future;
        }
        inFlight.put(jobId, job);
        send(submit);
        Future<?> timeout = startTimeout(jobId, request.timeoutNanos());
        var unused = job.future.whenComplete((result, error) -> {
            if (timeout != null) {
                timeout.cancel(false);
            }
            forget(jobId);
        });
        if (!open) {
            failInFlight("it closed");
        }
        return job.future;
    }

    /** Returns a draw key that no other job of this client has. */
    DrawKey nextKey() {
        return new DrawKey(seed, 0, lastKeyNumber.incrementAndGet());
    }

    private CompletableFuture<Client> start() {
        dial();
        return connected;
    }

    private void dial() {
        loop.connect(address, access, new ClientConnection(loop, address, events));
    }

    private ClientConnection connection() {
        return requireNonNull(connection);
    }

    /** Ends the client for good. */
    private void end(String reason) {
        open = false;
        connected.completeExceptionally(new IOException("cannot connect to " + address + ": " + reason));
        failInFlight(reason);
        if (ownsLoop) {
            loop.close();
        }
    }

    /** Returns the outcome of a job that cannot be sent, or that the dispatcher would misread, and otherwise null. */
    private @Nullable Outcome refusal(Frame.Submit submit) {
        if (hasRoom()) {
            return connection().refusal(submit);
        }
        String full = outbox == null
                ? "the dispatcher is not reading"
                : "the open jobs take up their limit of " + JobOutbox.MAX_MIB + " MiB";
        return Outcome.unanswered(Status.UNSENT, open ? full : "not connected to " + address);
    }

    private void send(Frame.Submit submit) {
        if (outbox == null) {
            connection().send(submit);
        } else {
            outbox.reserve(submit);
            loop.executeUnlessClosed(() -> outbox.add(submit));
        }
    }

    private void forget(long jobId) {
        boolean aborted = inFlight.remove(jobId) != null;
        if (outbox != null) {
            loop.executeUnlessClosed(() -> outbox.remove(jobId, aborted));
        } else if (aborted) {
            connection().send(new Frame.Abort(jobId));
        }
    }

    /**
     * Starts a job's timer, or returns null if it needs none. The dispatcher keeps the timeout too, but a frozen
     * dispatcher could not report it.
     */
    private @Nullable Future<?> startTimeout(long jobId, long timeoutNanos) {
        try {
            return timeoutNanos == Nanos.NEVER
                    ? null
                    : loop.schedule(() -> complete(jobId, timeoutOutcome(jobId)), timeoutNanos);
        } catch (RejectedExecutionException e) {
            failInFlight(CLOSED);
            return null;
        }
    }

    private Outcome timeoutOutcome(long jobId) {
        return outbox == null || isConnected() || outbox.wasSent(jobId)
                ? Outcome.unanswered(Status.TIMED_OUT, "no answer within the job's timeout")
                : Outcome.unanswered(
                        Status.UNSENT, "not connected to " + address + " within the job's timeout: " + lastFailure);
    }

    private Outcome outcomeUnknown(String reason) {
        return Outcome.unanswered(Status.FAILED, "outcome unknown: lost the connection to " + address + ": " + reason);
    }

    private void complete(long jobId, Outcome result) {
        complete(new Frame.Reply(jobId, result));
    }

    private void complete(Frame.Reply reply) {
        PendingJob<?> job = inFlight.remove(reply.jobId());
        if (job != null) {
            job.complete(reply);
        }
    }

    private void failInFlight(String reason) {
        Outcome lost = outcomeUnknown(reason);
        inFlight.keySet().forEach(jobId -> complete(jobId, lost));
    }

    /** Follows the connection, and after the first has opened replaces each that ends, if the client reconnects. */
    private final class ConnectionEvents implements ClientConnection.Owner {
        private int failedTries;

        @Override
        public void opened(ClientConnection opened) {
            connection = opened;
            open = true;
            if (outbox != null) {
                outbox.connected(opened);
            }
            connected.complete(Client.this);
        }

        @Override
        public void replied(Frame.Reply reply) {
            failedTries = 0;
            complete(reply);
        }

        @Override
        public void closed(String reason) {
            if (outbox == null || !open) {
                end(reason);
                return;
            }
            lastFailure = reason;
            outbox.disconnected(outcomeUnknown(reason));
            if (!loop.isClosing()) {
                loop.later(Client.this::dial, RECONNECT_BACKOFF.nanos(failedTries, nextKey()));
                failedTries = Math.min(failedTries + 1, Integer.SIZE);
            }
        }
    }
}
