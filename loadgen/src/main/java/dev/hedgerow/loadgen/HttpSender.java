package dev.hedgerow.loadgen;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.TlsHandlers;
import dev.hedgerow.wire.Token;
import io.netty.channel.WriteBufferWaterMark;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends each job on a connection that has no other, so that no response waits behind a slow one. A job that finds none
 * idle has one dialled, and takes whichever is free first. No request is ever sent twice: that would hide an error.
 */
final class HttpSender implements JobSender, HttpConnection.Pool {
    private static final Loop.Sockets SOCKETS = new Loop.Sockets(WriteBufferWaterMark.DEFAULT, false);
    private static final int MAX_DIALLING = 512;
    /** A dial that fails only after so long met a server that is behind in accepting, not one that is gone. */
    private static final long SLOW_DIAL_NANOS = Nanos.PER_SECOND;

    private final LoadTarget.Http target;
    private final Loop loop;
    private final List<HttpConnection.Prepared> requests;
    private final CompletableFuture<Boolean> opened = new CompletableFuture<>();
    private final IntrusiveList<Exchange> waiting = new IntrusiveList<>();
    /** The last one in goes out first, so that a burst's spare connections are left to the server's idle timeout. */
    private final Deque<HttpConnection> idle = new ArrayDeque<>();

    private int dialling;
    private int connected;
    private int inFlight;
    private boolean wasFull;

    private final class Exchange extends IntrusiveList.Node<Exchange> {
        final JobRequest job;
        final Consumer<Outcome> done;
        final @Nullable Future<?> timeout;

        @Nullable
        HttpConnection connection;

        Exchange(JobRequest job, Consumer<Outcome> done) {
            this.job = job;
            this.done = done;
            timeout = job.timeoutNanos() == Nanos.NEVER ? null : loop.schedule(this::expire, job.timeoutNanos());
        }

        void start(HttpConnection free) {
            unlink();
            connection = free;
            free.send(requests.get(Math.floorMod(job.key().job() - 1, requests.size())), job, this::end);
        }

        void expire() {
            if (connection == null) {
                end(Outcome.unanswered(Status.UNSENT, "no connection to " + target + " was made within their timeout"));
            } else {
                connection.abandon(Outcome.unanswered(Status.TIMED_OUT, "no whole response within the job's timeout"));
            }
        }

        void end(Outcome outcome) {
            unlink();
            inFlight--;
            if (timeout != null) {
                timeout.cancel(false);
            }
            done.accept(outcome);
        }
    }

    HttpSender(LoadTarget.Http target, Loop loop) {
        this.target = target;
        this.loop = loop;
        List<RequestTemplate.Header> defaults = new ArrayList<>(List.of(
                new RequestTemplate.Header("Host", target.url().authority()),
                new RequestTemplate.Header("User-Agent", "hedgerow")));
        Token token = target.access().token();
        if (token != null) {
            defaults.add(new RequestTemplate.Header("Hedgerow-Token", token.secret()));
        }
        requests = target.requests().stream()
                .map(request -> new HttpConnection.Prepared(request, defaults))
                .toList();
    }

    @Override
    public CompletableFuture<?> open() {
        dial();
        return opened;
    }

    @Override
    public boolean isFull() {
        boolean full = inFlight >= target.connections();
        wasFull |= full;
        return full;
    }

    @Override
    public void send(JobRequest job, Consumer<Outcome> done) {
        inFlight++;
        Exchange exchange = new Exchange(job, done);
        HttpConnection free = idle.pollLast();
        // Word of a close comes a pass after the close.
        while (free != null && !free.isActive()) {
            free = idle.pollLast();
        }
        if (free != null) {
            exchange.start(free);
        } else {
            waiting.add(exchange);
            dialForWaiting();
        }
    }

    @Override
    public List<String> warnings() {
        return wasFull
                ? List.of(
                        "all " + target.connections()
                                + " connections were busy at times, and the wait for one is part of the latency; see --connections")
                : List.of();
    }

    @Override
    public void opened(HttpConnection connection) {
        dialling--;
        connected++;
        freed(connection);
        dialForWaiting();
        opened.complete(true);
    }

    @Override
    public void freed(HttpConnection connection) {
        Exchange oldest = waiting.first();
        if (oldest == null) {
            idle.addLast(connection);
        } else {
            oldest.start(connection);
        }
    }

    @Override
    public void closed(HttpConnection connection) {
        connected--;
        idle.remove(connection);
        dialForWaiting();
    }

    private void dialForWaiting() {
        while (dialling < Math.min(waiting.size(), MAX_DIALLING)
                && dialling + connected < target.connections()
                && !loop.isClosing()) {
            dial();
        }
    }

    private void dial() {
        dialling++;
        long sinceNanos = loop.nowNanos();
        Consumer<String> failed = reason -> dialFailed(reason, loop.nowNanos() - sinceNanos);
        Address address = target.url().address();
        loop.connect(
                address,
                SOCKETS,
                channel -> {
                    TlsHandlers.addClient(channel, target.access().trust(), address);
                    HttpConnection.install(channel, this, failed);
                },
                failed);
    }

    private void dialFailed(String reason, long afterNanos) {
        dialling--;
        String why = "cannot connect to " + target + ": " + reason;
        if (!opened.isDone()) {
            opened.completeExceptionally(new IOException(why));
        }
        Exchange oldest = waiting.first();
        if (oldest != null && afterNanos < SLOW_DIAL_NANOS) {
            oldest.end(Outcome.unanswered(Status.UNSENT, why));
        }
        dialForWaiting();
    }
}
