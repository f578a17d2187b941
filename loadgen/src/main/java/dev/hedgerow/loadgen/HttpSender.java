package dev.hedgerow.loadgen;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.http.ClientStream;
import dev.hedgerow.http.ConnectListener;
import dev.hedgerow.http.HttpStreamClient;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.ResponseListener;
import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Token;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends each job to an HTTP server on a stream of its own, which in HTTP/1.1 is a whole connection, so that no response waits
 * behind a slow one. A job that finds no room on a connection has one made, and takes whichever is free first. No request
 * that the server has taken or refused is sent twice, because that would hide an error.
 */
final class HttpSender implements JobSender {
    private static final int MAX_CONNECTING = 512;
    /** How often a request is sent again because an HTTP/2 server ended a connection without taking any request. */
    private static final int MAX_RESENDS = 10;
    /**
     * A connection that fails only after so long has met a server that is behind in accepting, and not one that is
     * gone.
     */
    private static final long SLOW_CONNECT_NANOS = Nanos.PER_SECOND;

    private final LoadTarget.Http target;
    private final Loop loop;
    private final HttpStreamClient client;
    private final List<PreparedRequest> requests;
    private final CompletableFuture<Boolean> opened = new CompletableFuture<>();
    /** The jobs that wait for a connection, oldest first. */
    private final IntrusiveList<HttpJob> waiting = new IntrusiveList<>();

    private int connecting;
    private int inFlight;
    private boolean wasFull;

    /** Makes a sender of the requests that {@link #prepareRequests} has made for this target, or for one like it. */
    HttpSender(LoadTarget.Http target, List<PreparedRequest> requests, Loop loop) {
        this.target = target;
        this.requests = requests;
        this.loop = loop;
        client = new HttpStreamClient(
                loop,
                target.url(),
                target.url().address(),
                () -> requireNonNull(target.access().trust()),
                () -> {});
    }

    /** Returns the target's requests as they are sent, with the default headers and the token. */
    static List<PreparedRequest> prepareRequests(LoadTarget.Http target) {
        List<RequestTemplate.Header> defaults =
                new ArrayList<>(List.of(new RequestTemplate.Header("User-Agent", "hedgerow")));
        Token token = target.access().token();
        if (token != null) {
            defaults.add(new RequestTemplate.Header("Hedgerow-Token", token.secret()));
        }
        return target.requests().stream()
                .map(request -> request.prepare(defaults))
                .toList();
    }

    @Override
    public CompletableFuture<?> open() {
        connect();
        return opened;
    }

    @Override
    public boolean isFull() {
        boolean full = inFlight >= target.maxInFlight();
        wasFull |= full;
        return full;
    }

    @Override
    public void send(JobRequest job, Consumer<Outcome> done) {
        inFlight++;
        waiting.add(new HttpJob(job, done));
        serveWaiting();
    }

    @Override
    public List<String> warnings() {
        List<String> warnings = new ArrayList<>();
        if (wasFull) {
            String unit = client.isMultiplexed() ? "streams" : "connections";
            warnings.add("all " + target.maxInFlight() + " " + unit
                    + " were busy at times, and the wait for one is part of the latency; see --" + unit);
        }
        if (client.strayByteCloses() > 0) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "%,d connections were closed because the server sent bytes beyond the end of a response, and making new ones is part of the latency; check its Content-Length, and that it sends no body for HEAD, 204 or 304",
                    client.strayByteCloses()));
        }
        return warnings;
    }

    /** Starts waiting jobs on the idle connections, and makes new connections for the rest, as far as the limits allow. */
    private void serveWaiting() {
        for (HttpJob oldest = waiting.first(); oldest != null; oldest = waiting.first()) {
            ClientStream stream = client.openOnIdleConnection();
            if (stream == null) {
                break;
            }
            oldest.start(stream);
        }
        while (connecting < Math.min(waiting.size(), MAX_CONNECTING)
                && (client.isMultiplexed() || client.connectionCount() < target.maxInFlight())
                && !loop.isClosing()) {
            connect();
        }
    }

    private void connect() {
        connecting++;
        long sinceNanos = loop.nowNanos();
        ConnectListener listener = new ConnectListener() {
            @Override
            public void onConnected(ClientStream stream) {
                connecting--;
                HttpJob oldest = waiting.first();
                if (oldest != null) {
                    oldest.start(stream);
                } else {
                    stream.release();
                }
                serveWaiting();
                opened.complete(true);
            }

            @Override
            public void onConnectFailed(String reason) {
                connecting--;
                String why = "cannot connect to " + target + ": " + reason;
                if (!opened.isDone()) {
                    opened.completeExceptionally(new IOException(why));
                }
                HttpJob oldest = waiting.first();
                if (oldest != null && loop.nowNanos() - sinceNanos < SLOW_CONNECT_NANOS) {
                    oldest.end(Outcome.unanswered(Status.UNSENT, why));
                }
                serveWaiting();
            }
        };
        if (client.isMultiplexed()) {
            client.openStream(listener);
        } else {
            client.openOnNewConnection(listener);
        }
    }

    /** One job, from its wait for a connection until the end of its response, whose body is read and dropped. */
    private final class HttpJob extends IntrusiveList.Node<HttpJob> implements ResponseListener {
        private final JobRequest job;
        private final PreparedRequest request;
        private final Consumer<Outcome> done;
        private final @Nullable Future<?> timeout;
        private @Nullable ClientStream stream;
        private @Nullable ResponseHead response;
        private int resends;

        HttpJob(JobRequest job, Consumer<Outcome> done) {
            this.job = job;
            request = requests.get(Math.floorMod(job.key().job() - 1, requests.size()));
            this.done = done;
            timeout = job.timeoutNanos() == Nanos.NEVER ? null : loop.schedule(this::timeOut, job.timeoutNanos());
        }

        void start(ClientStream free) {
            unlink();
            stream = free;
            request.send(job, free, this);
        }

        @Override
        public void onHead(ResponseHead head) {
            response = head;
        }

        @Override
        public void onData(ByteBuf data) {
            data.release();
        }

        @Override
        public void onEnd(HttpHeaders trailers) {
            ResponseHead head = requireNonNull(response);
            end(ResponseOutcomes.of(head, trailers, request.isGrpc()));
        }

        @Override
        public void onReset(StreamFailure failure) {
            boolean metGoAway = failure.unprocessed() && failure.resetCode() == null;
            if (failure.cause() == StreamFailure.Cause.ROTATED || (metGoAway && resends++ < MAX_RESENDS)) {
                stream = null;
                waiting.add(this);
                serveWaiting();
            } else {
                end(ResponseOutcomes.ofFailure(failure));
            }
        }

        private void timeOut() {
            if (stream == null) {
                end(Outcome.unanswered(Status.UNSENT, "no connection to " + target + " was made within their timeout"));
            } else {
                stream.abort();
                end(Outcome.unanswered(Status.TIMED_OUT, "no whole response within the job's timeout"));
            }
        }

        /** Reports the outcome, and lets a waiting job have the connection or the room for a new one. */
        private void end(Outcome outcome) {
            unlink();
            inFlight--;
            if (timeout != null) {
                timeout.cancel(false);
            }
            done.accept(outcome);
            serveWaiting();
        }
    }
}
