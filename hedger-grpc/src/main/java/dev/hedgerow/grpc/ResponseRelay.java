package dev.hedgerow.grpc;

import dev.hedgerow.grpc.CallCopy.Event;
import io.grpc.Attributes;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Gives the caller's listener the winning copy's response, or the status with which the call was aborted. Callbacks run one
 * at a time, in the call's context, and never under this object's lock.
 *
 * <p>They run on the call's own executor if it has one. Otherwise they belong on the channel's, which an interceptor cannot
 * see. The copies' callbacks run there, so each of those ends by delivering what is due. Only when none is to come does the
 * common pool stand in.
 */
final class ResponseRelay<RespT> {
    private static final Executor STAND_IN = new CompletableFuture<Void>().defaultExecutor();

    private final ClientCall.Listener<RespT> listener;
    private final Context context;
    private final @Nullable Executor executor;
    private final Runnable beforeClose;

    private final List<CallCopy<RespT>> copies = new ArrayList<>(2);
    private @Nullable CallCopy<RespT> winner;
    private @Nullable Event<RespT> abortion;
    private long messagesRequested;
    private long messagesForwarded;
    private long messagesDelivered;
    private int callbacksRunning;
    private boolean isDelivering;
    private boolean isClosed;

    ResponseRelay(
            ClientCall.Listener<RespT> listener, Context context, @Nullable Executor executor, Runnable beforeClose) {
        this.listener = listener;
        this.context = context;
        this.executor = executor;
        this.beforeClose = beforeClose;
    }

    /** Takes note of a copy that has started, and cancels it if the call was aborted meanwhile. */
    void add(CallCopy<RespT> copy) {
        synchronized (this) {
            if (abortion == null) {
                copies.add(copy);
                return;
            }
        }
        copy.cancel("hedgerow: the call has ended");
    }

    void commit(CallCopy<RespT> copy) {
        synchronized (this) {
            winner = copy;
            messagesForwarded = copy.messagesToDecide();
        }
        request(0);
    }

    void request(int messages) {
        CallCopy<RespT> asked;
        int owed = 0;
        synchronized (this) {
            messagesRequested += messages;
            asked = winner;
            if (asked != null && messagesRequested > messagesForwarded) {
                owed = (int) Math.min(Integer.MAX_VALUE, messagesRequested - messagesForwarded);
                messagesForwarded += owed;
            }
        }
        if (asked != null && owed > 0) {
            asked.request(owed);
        }
        deliverSoon();
    }

    /** Cancels every copy and closes the call with this status, unless it is closed or aborted already. */
    void abort(Status status, Metadata trailers) {
        List<CallCopy<RespT>> started;
        synchronized (this) {
            if (abortion != null || isClosed) {
                return;
            }
            abortion = Event.close(status, trailers);
            started = List.copyOf(copies);
        }
        started.forEach(copy -> copy.cancel("hedgerow: the call has ended"));
        deliverSoon();
    }

    synchronized boolean isAborted() {
        return abortion != null;
    }

    Attributes attributes() {
        CallCopy<RespT> chosen;
        synchronized (this) {
            chosen = winner;
        }
        return chosen == null ? Attributes.EMPTY : chosen.attributes();
    }

    /** Runs the body of a copy's callback, and then delivers what is due. */
    void inCallback(Runnable body) {
        synchronized (this) {
            callbacksRunning++;
        }
        try {
            body.run();
        } finally {
            synchronized (this) {
                callbacksRunning--;
            }
            if (executor == null) {
                deliver();
            } else {
                deliverSoon();
            }
        }
    }

    private void deliverSoon() {
        synchronized (this) {
            if (isDelivering || callbacksRunning > 0 || due() == null) {
                return;
            }
            // An abort has cancelled the copies, so each that is open is about to get its onClose.
            if (executor == null && abortion != null && !copies.stream().allMatch(CallCopy::isClosed)) {
                return;
            }
        }
        (executor == null ? STAND_IN : executor).execute(this::deliver);
    }

    private void deliver() {
        for (Event<RespT> event = take(false); event != null; event = take(true)) {
            Context previous = context.attach();
            try {
                if (event.kind() == Event.Kind.CLOSE) {
                    beforeClose.run();
                }
                event.callback().accept(listener);
            } catch (Throwable e) {
                if (event.kind() == Event.Kind.CLOSE) {
                    throw e;
                }
                abort(
                        Status.CANCELLED
                                .withDescription("the call's listener threw")
                                .withCause(e),
                        new Metadata());
            } finally {
                context.detach(previous);
            }
        }
    }

    /** Removes the event that is due. It returns null if there is none, or if some other thread is delivering. */
    private synchronized @Nullable Event<RespT> take(boolean isTheDeliverer) {
        if (isDelivering && !isTheDeliverer) {
            return null;
        }
        Event<RespT> event = due();
        isDelivering = event != null;
        if (event != null) {
            isClosed = event.kind() == Event.Kind.CLOSE;
            messagesDelivered += event.kind() == Event.Kind.MESSAGE ? 1 : 0;
            if (abortion == null && winner != null) {
                winner.events().remove();
            }
        }
        return event;
    }

    private @Nullable Event<RespT> due() {
        if (isClosed) {
            return null;
        }
        if (abortion != null || winner == null) {
            return abortion;
        }
        Event<RespT> next = winner.events().peek();
        boolean isUnasked = next != null && next.kind() == Event.Kind.MESSAGE && messagesDelivered == messagesRequested;
        return isUnasked ? null : next;
    }
}
