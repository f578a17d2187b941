package dev.hedgerow.grpc;

import io.grpc.Attributes;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import java.time.Duration;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One copy of a call, which holds what its server sends until the caller takes it. Flow control bounds that: a copy is asked
 * for at most one message until it has won, and then for those that the caller has asked for.
 */
final class CallCopy<RespT> extends ClientCall.Listener<RespT> {
    static final String LOST = "hedgerow: the call does not need this copy";

    private static final Metadata.Key<String> PUSHBACK =
            Metadata.Key.of("grpc-retry-pushback-ms", Metadata.ASCII_STRING_MARSHALLER);

    /** What a copy needs of its call. */
    interface Owner {
        /** Runs the body of one of a copy's callbacks. */
        void inCallback(Runnable body);

        /** Hears that a copy has closed before it was decided. It runs {@code decide} when the hedger may know. */
        void closedUndecided(EarlyClose earlyClose, Runnable decide);
    }

    /** One callback for the caller's listener. */
    record Event<RespT>(Kind kind, Consumer<ClientCall.Listener<RespT>> callback) {
        enum Kind {
            HEADERS,
            MESSAGE,
            CLOSE
        }

        static <RespT> Event<RespT> close(Status status, Metadata trailers) {
            return new Event<>(Kind.CLOSE, listener -> listener.onClose(status, trailers));
        }
    }

    /** The status and trailers with which a copy closed before it had sent an answer. */
    record EarlyClose(Status status, Metadata trailers) {}

    private final ClientCall<?, RespT> call;
    private final CopyPlacement placement;
    private final Owner owner;
    /** A stream may stay quiet for ever after its headers, so they decide it. A unary call is decided by its message. */
    private final boolean isUnary;

    private final Queue<Event<RespT>> events = new ConcurrentLinkedQueue<>();
    private final CompletableFuture<CallCopy<RespT>> decided = new CompletableFuture<>();
    private final AtomicBoolean isCancelled = new AtomicBoolean();
    private volatile @Nullable EarlyClose earlyClose;
    private volatile boolean isClosed;

    CallCopy(ClientCall<?, RespT> call, CopyPlacement placement, boolean isUnary, Owner owner) {
        this.call = call;
        this.placement = placement;
        this.isUnary = isUnary;
        this.owner = owner;
    }

    /** Completes with this copy once it can be judged. */
    CompletableFuture<CallCopy<RespT>> decided() {
        return decided;
    }

    /** Whether the copy closed with one of these statuses before it had sent an answer. */
    boolean closedEarlyWith(Set<Status.Code> codes) {
        EarlyClose close = earlyClose;
        return close != null && codes.contains(close.status().getCode());
    }

    /** How long the server asks the call to wait before another copy. It is negative if it wants none, or is unreadable. */
    Duration pushback() {
        EarlyClose close = earlyClose;
        String millis = close == null ? null : close.trailers().get(PUSHBACK);
        try {
            return Duration.ofMillis(millis == null ? 0 : Integer.parseInt(millis));
        } catch (NumberFormatException e) {
            return Duration.ofMillis(-1);
        }
    }

    /** How many messages the copy must be asked for at its start, so that it can be decided. */
    int messagesToDecide() {
        return isUnary ? 1 : 0;
    }

    Queue<Event<RespT>> events() {
        return events;
    }

    boolean isClosed() {
        return isClosed;
    }

    Attributes attributes() {
        return call.getAttributes();
    }

    void request(int messages) {
        call.request(messages);
    }

    /** Cancels the copy. Any thread may do so, but a {@link ClientCall} is not thread-safe, so only the first gets through. */
    void cancel(String why) {
        if (!isCancelled.getAndSet(true) && !isClosed) {
            call.cancel(why, null);
        }
    }

    @Override
    public void onHeaders(Metadata headers) {
        if (!placement.wasPicked()) {
            placement.feed().warnOfOtherBalancer();
        }
        owner.inCallback(() -> {
            events.add(new Event<>(Event.Kind.HEADERS, listener -> listener.onHeaders(headers)));
            if (!isUnary) {
                decided.complete(this);
            }
        });
    }

    @Override
    public void onMessage(RespT message) {
        owner.inCallback(() -> {
            events.add(new Event<>(Event.Kind.MESSAGE, listener -> listener.onMessage(message)));
            decided.complete(this);
        });
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
        owner.inCallback(() -> {
            isClosed = true;
            placement.release();
            events.add(Event.close(status, trailers));
            if (!decided.isDone()) {
                EarlyClose closing = new EarlyClose(status, trailers);
                earlyClose = closing;
                owner.closedUndecided(closing, () -> decided.complete(this));
            }
        });
    }
}
