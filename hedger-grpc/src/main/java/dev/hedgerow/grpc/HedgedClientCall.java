package dev.hedgerow.grpc;

import dev.hedgerow.hedger.CallOptions;
import dev.hedgerow.hedger.Hedger;
import io.grpc.Attributes;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * A call with one request message, which the hedger may send several times. It keeps the request until the caller has
 * half-closed, and then starts each copy as an ordinary call on the channel, with this call's context and deadline.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The callbacks deal with every outcome.
final class HedgedClientCall<ReqT, RespT> extends ClientCall<ReqT, RespT> implements CallCopy.Owner {
    private static final Metadata.Key<String> PREVIOUS_ATTEMPTS =
            Metadata.Key.of("grpc-previous-rpc-attempts", Metadata.ASCII_STRING_MARSHALLER);

    private final Hedger<SubchannelReplica> hedger;
    private final CallOptions<CallCopy<?>> hedging;
    private final ReplicaFeed feed;
    private final Channel channel;
    private final MethodDescriptor<ReqT, RespT> method;
    private final io.grpc.CallOptions options;
    private final Context context = Context.current();
    private final @Nullable Deadline deadline;

    private final List<CopyPlacement> placements = new ArrayList<>(2);
    private final AtomicInteger copiesStarted = new AtomicInteger();
    /** Completes when the hedger's call should be cancelled, which may be before it has been made. */
    private final CompletableFuture<Boolean> givenUp = new CompletableFuture<>();
    /** Completes once the hedger has ended its call, and so no longer judges its copies. */
    private final CompletableFuture<Boolean> settled = new CompletableFuture<>();

    private volatile @Nullable ResponseRelay<RespT> relay;

    // The caller's thread writes these, and copies read them only after the half-close.
    private final Metadata headers = new Metadata();
    private @Nullable ReqT message;
    private @Nullable Boolean compressesMessage;
    private boolean isHalfClosed;
    private boolean isCancelled;

    HedgedClientCall(
            Hedger<SubchannelReplica> hedger,
            CallOptions<CallCopy<?>> hedging,
            ReplicaFeed feed,
            Channel channel,
            MethodDescriptor<ReqT, RespT> method,
            io.grpc.CallOptions options) {
        this.hedger = hedger;
        this.hedging = hedging;
        this.feed = feed;
        this.channel = channel;
        this.method = method;
        this.options = options;
        Deadline own = options.getDeadline();
        Deadline inherited = context.getDeadline();
        deadline = own == null || (inherited != null && inherited.isBefore(own)) ? inherited : own;
    }

    @Override
    public void start(Listener<RespT> listener, Metadata requestHeaders) {
        checkState(relay == null, "the call has already started");
        checkState(!isCancelled, "the call was cancelled");
        headers.merge(requestHeaders);
        Context.CancellationListener onCancel =
                cancelled -> abort(Contexts.statusFromCancelled(cancelled), new Metadata());
        relay = new ResponseRelay<>(listener, context, options.getExecutor(), () -> context.removeListener(onCancel));
        context.addListener(onCancel, Runnable::run);
    }

    @Override
    public void request(int messages) {
        if (messages < 0) {
            throw new IllegalArgumentException("cannot request " + messages + " messages");
        }
        relay().request(messages);
    }

    @Override
    public void setMessageCompression(boolean enabled) {
        compressesMessage = enabled;
    }

    @Override
    public void sendMessage(ReqT request) {
        checkOpenForSending();
        checkState(message == null, "a call of this method has only one request message");
        message = request;
    }

    @Override
    public void halfClose() {
        checkOpenForSending();
        isHalfClosed = true;
        if (relay().isAborted()) {
            return;
        }
        CompletableFuture<CallCopy<RespT>> outcome = hedger.call(
                deadline == null
                        ? hedging
                        : hedging.withTimeout(Duration.ofNanos(deadline.timeRemaining(TimeUnit.NANOSECONDS))),
                this::startCopy);
        outcome.whenComplete(this::settle);
        givenUp.thenRun(() -> {
            outcome.cancel(true);
            settled.complete(true);
        });
    }

    @Override
    public void cancel(@Nullable String why, @Nullable Throwable cause) {
        isCancelled = true;
        if (relay != null) {
            abort(Status.CANCELLED.withDescription(why).withCause(cause), new Metadata());
        }
    }

    @Override
    public boolean isReady() {
        return !isHalfClosed;
    }

    @Override
    public Attributes getAttributes() {
        return relay == null ? Attributes.EMPTY : relay().attributes();
    }

    @Override
    public void inCallback(Runnable body) {
        relay().inCallback(body);
    }

    /** Keeps a close that the caller brought about from the hedger, which would take it for the server's answer. */
    @Override
    public void closedUndecided(CallCopy.EarlyClose close, Runnable decide) {
        if (context.isCancelled() || isPastDeadline()) {
            abort(close.status(), close.trailers());
        }
        if (relay().isAborted()) {
            settled.thenRun(decide);
        } else {
            decide.run();
        }
    }

    private CompletableFuture<CallCopy<RespT>> startCopy(SubchannelReplica replica) {
        if (relay().isAborted()) {
            return settled.thenCompose(unused -> CompletableFuture.failedFuture(new CancellationException()));
        }
        CopyPlacement placement = new CopyPlacement(feed, replica, placements);
        io.grpc.CallOptions copyOptions = options.withOption(CopyPlacement.KEY, placement);
        if (options.getExecutor() != null) {
            // A blocking stub runs its executor only while its caller waits, and a loser's callbacks may come after
            // that.
            copyOptions = copyOptions.withExecutor(Runnable::run);
        }
        Context previous = context.attach();
        try {
            ClientCall<ReqT, RespT> call = channel.newCall(method, copyOptions);
            CallCopy<RespT> copy =
                    new CallCopy<>(call, placement, method.getType().serverSendsOneMessage(), this);
            send(call, copy);
            relay().add(copy);
            copy.decided().whenComplete((decided, cancelled) -> {
                if (cancelled != null) {
                    stop(copy);
                }
            });
            return copy.decided();
        } finally {
            context.detach(previous);
        }
    }

    private void send(ClientCall<ReqT, RespT> call, CallCopy<RespT> copy) {
        Metadata copyHeaders = new Metadata();
        copyHeaders.merge(headers);
        int earlierCopies = copiesStarted.getAndIncrement();
        if (earlierCopies > 0) {
            copyHeaders.discardAll(PREVIOUS_ATTEMPTS);
            copyHeaders.put(PREVIOUS_ATTEMPTS, Integer.toString(earlierCopies));
        }
        try {
            call.start(copy, copyHeaders);
            if (copy.messagesToDecide() > 0) {
                call.request(copy.messagesToDecide());
            }
            if (compressesMessage != null) {
                call.setMessageCompression(compressesMessage);
            }
            if (message != null) {
                call.sendMessage(message);
            }
            call.halfClose();
        } catch (Throwable e) {
            copy.cancel("hedgerow: the request could not be sent");
            throw e;
        }
    }

    /** Cancels a copy for the hedger. At the deadline the call is aborted first, so that the copy's close can deliver that. */
    private void stop(CallCopy<RespT> copy) {
        if (isPastDeadline()) {
            abort(deadlineExceeded(), new Metadata());
        }
        copy.cancel(CallCopy.LOST);
    }

    private void settle(@Nullable CallCopy<RespT> winner, @Nullable Throwable failure) {
        if (winner != null) {
            relay().commit(winner);
        } else if (failure instanceof TimeoutException) {
            abort(deadlineExceeded(), new Metadata());
        } else if (failure instanceof RejectedExecutionException || failure instanceof CancellationException) {
            abort(Status.UNAVAILABLE.withDescription("hedgerow: " + failure.getMessage()), new Metadata());
        } else if (failure != null) {
            abort(Status.fromThrowable(failure), new Metadata());
        }
        // A cancel runs this before the hedger has taken note of it.
        if (!givenUp.isDone()) {
            settled.complete(true);
        }
    }

    /** Ends the call. Past the deadline the hedger is left to its own timer, so that it counts a timeout and not a cancel. */
    private void abort(Status status, Metadata trailers) {
        relay().abort(status, trailers);
        if (!isPastDeadline()) {
            givenUp.complete(true);
        }
    }

    private boolean isPastDeadline() {
        return deadline != null && deadline.isExpired();
    }

    private Status deadlineExceeded() {
        return Status.DEADLINE_EXCEEDED.withDescription(
                "hedgerow: the deadline passed, with copies started: " + copiesStarted);
    }

    private ResponseRelay<RespT> relay() {
        ResponseRelay<RespT> started = relay;
        if (started == null) {
            throw new IllegalStateException("the call has not started");
        }
        return started;
    }

    private void checkOpenForSending() {
        checkState(relay != null, "the call has not started");
        checkState(!isCancelled, "the call was cancelled");
        checkState(!isHalfClosed, "the call was half-closed");
    }

    private static void checkState(boolean holds, String otherwise) {
        if (!holds) {
            throw new IllegalStateException(otherwise);
        }
    }
}
