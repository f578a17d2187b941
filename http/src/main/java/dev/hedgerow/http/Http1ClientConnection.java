package dev.hedgerow.http;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.TcpKeepAlive;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.util.AsciiString;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/** An HTTP/1.1 connection to a server, which carries one {@link Http1ClientStream} at a time. */
final class Http1ClientConnection extends ChannelInboundHandlerAdapter implements BufferBudget.Holder {
    private static final AsciiString PERSISTENT_AUTH = AsciiString.cached("persistent-auth");

    private final HttpStreamClient client;
    private final LossStreak losses = new LossStreak();
    private final Http1ResponseDecoder decoder = new Http1ResponseDecoder(this::awaitsResponseToHead);

    private @Nullable Channel channel;
    private @Nullable DeferredFlush deferredFlush;
    /** Who waits for the connection and its TLS handshake. It is null once they have been told. */
    private @Nullable ConnectListener connectListener;

    private @Nullable Http1ClientStream stream;
    private @Nullable ChannelFuture lastWrite;
    /** Whether the server has sent anything since the current stream began. */
    private boolean heardOnStream;

    private boolean inInterimResponse;
    private boolean upgraded;
    private boolean closed;
    /** Whom the connection is reserved for. Once it is set, the connection is never shared again. */
    private @Nullable ReservedConnection reservation;

    private long responsesEnded;
    /** How many more requests the server takes, as far as it has said. */
    private int requestsLeft = KeepAliveField.UNLIMITED;

    private long announcedLimitNanos = Nanos.NEVER;
    /** When the connection last became idle. */
    private long idleSinceNanos;
    /** When the current or latest stream was first paused, or {@link Nanos#NEVER}. */
    private long firstPausedNanos = Nanos.NEVER;
    /** For how long the connection had idled when the current stream began. */
    private long idledBeforeStreamNanos;

    Http1ClientConnection(HttpStreamClient client, ConnectListener connectListener) {
        this.client = client;
        this.connectListener = connectListener;
    }

    // What the client asks.

    void install(Channel connecting) {
        channel = connecting;
        deferredFlush = new DeferredFlush(connecting);
        // A server may answer early and close. That fails a write, and the answer must still be read.
        connecting.config().setAutoClose(false);
        TcpKeepAlive.enable(connecting);
        client.buffers().open(this).closeWith(connecting);
        connecting.pipeline().addLast(new ReadClockHandler(client.loop()), decoder, this);
    }

    boolean isActive() {
        return !closed && channel().isActive();
    }

    boolean isIdle() {
        return stream == null && responsesEnded > 0 && !upgraded;
    }

    ClientStream newStream(long nowNanos) {
        idledBeforeStreamNanos = nowNanos - idleSinceNanos;
        stream = new Http1ClientStream(this, client.defaultAuthority());
        heardOnStream = false;
        return stream;
    }

    @Nullable
    ReservedConnection reservation() {
        return reservation;
    }

    LossStreak losses() {
        return losses;
    }

    long idleSinceNanos() {
        return idleSinceNanos;
    }

    /**
     * The earliest time from which the server may count the connection as idle. It counts from its last write, and that
     * may have come at any time while this side was not reading.
     */
    long serverIdleSinceNanos() {
        return Math.min(idleSinceNanos, firstPausedNanos);
    }

    /** For how long the server has said that it lets the connection idle, or {@link Nanos#NEVER}. */
    long announcedLimitNanos() {
        return announcedLimitNanos;
    }

    /** Closes the connection, and tells whoever waits for it or uses it. */
    void fail(StreamFailure failure) {
        if (closed) {
            return;
        }
        ConnectListener waiting = connectListener;
        Http1ClientStream broken = stream;
        boolean stale = broken != null && responsesEnded > 0 && !heardOnStream && !failure.local();
        // After a pause, the server's idle time is not known, so its close teaches nothing.
        if (isIdle() && !failure.local() && firstPausedNanos == Nanos.NEVER) {
            client.serverClosedIdle(client.nowNanos() - idleSinceNanos, responsesEnded > 1);
        } else if (stale) {
            client.serverClosedIdle(idledBeforeStreamNanos, responsesEnded > 1);
        }
        connectListener = null;
        close();
        if (client.isClosed()) {
            return;
        }
        if (waiting != null && failure.local()) {
            waiting.onLocalShortage(failure.detail());
        } else if (waiting != null) {
            waiting.onConnectFailed(failure.detail());
        } else if (broken != null) {
            broken.fail(new StreamFailure(failure.cause(), failure.detail(), stale, failure.local()));
        }
    }

    /** Closes the connection without telling its stream. */
    void close() {
        if (!closed) {
            closed = true;
            client.forget(this, isIdle());
            stream = null;
            if (channel != null) {
                var unused = channel.close();
            }
        }
    }

    // What the stream asks.

    Channel channel() {
        return requireNonNull(channel);
    }

    /** Writes the bytes without flushing, and takes ownership of the buffer. */
    void write(ByteBuf bytes) {
        lastWrite = channel().write(bytes);
    }

    /** Flushes before the loop waits for input again. */
    void flushSoon() {
        requireNonNull(deferredFlush).request();
    }

    void reserveFor(ReservedConnection holder) {
        reservation = holder;
        holder.hold(this);
    }

    void setPaused(boolean paused) {
        if (paused && firstPausedNanos == Nanos.NEVER) {
            firstPausedNanos = client.nowNanos();
        }
        channel().config().setAutoRead(!paused);
    }

    /** Ends the current stream. The connection is kept only if nothing is left of that stream in either direction. */
    void streamEnded(boolean keepAlive) {
        if (decoder.hasLeftovers()) {
            client.noteStrayBytes();
            close();
        } else if (keepAlive && requestsLeft > 0 && isActive() && (lastWrite == null || lastWrite.isSuccess())) {
            responsesEnded++;
            idleSinceNanos = client.nowNanos();
            recycle();
        } else {
            close();
        }
    }

    /** Ends a stream that was never started. The server has seen nothing of it, so the idle time goes on. */
    void streamReleased() {
        if (responsesEnded > 0 && isActive()) {
            recycle();
        } else {
            close();
        }
    }

    /** Closes the connection with a reset. */
    void abort() {
        resetSocket();
        close();
    }

    TunnelStream upgrade() {
        stream = null;
        upgraded = true;
        if (reservation != null && reservation.connection() == this) {
            reservation.discard();
        }
        return new Http1Tunnel(channel(), () -> {});
    }

    // What the bound on all buffers asks.

    @Override
    public long heldBytes() {
        return BufferBudget.heldBy(channel()) + decoder.bufferedBytes();
    }

    @Override
    public boolean shed() {
        resetSocket();
        fail(StreamFailure.BUFFERS_EXHAUSTED);
        return true;
    }

    // What Netty reports.

    @Override
    public void channelActive(ChannelHandlerContext context) {
        if (context.pipeline().get(SslHandler.class) == null) {
            connected();
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof SslHandshakeCompletionEvent handshake
                && context.channel().isActive()) {
            if (handshake.isSuccess()) {
                connected();
            } else {
                exceptionCaught(context, handshake.cause());
            }
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        client.noteActivity();
        heardOnStream = true;
        if (stream == null || !stream.isStarted() || !(message instanceof HttpObject part)) {
            ReferenceCountUtil.release(message);
            if (!closed) {
                client.noteStrayBytes();
            }
            fail(StreamFailure.malformed("it sent a response that nobody asked for"));
        } else if (part.decoderResult().isFailure()) {
            ReferenceCountUtil.release(part);
            fail(StreamFailure.malformed(
                    Http1ResponseDecoder.describe(part.decoderResult().cause())));
        } else if (part instanceof HttpResponse head) {
            inInterimResponse = head.status().codeClass() == HttpStatusClass.INFORMATIONAL
                    && head.status().code() != HttpResponseStatus.SWITCHING_PROTOCOLS.code();
            if (inInterimResponse) {
                stream.receiveInterim(head);
            } else {
                readConnectionFields(head.headers());
                stream.receiveHead(head);
            }
        } else if (inInterimResponse) {
            inInterimResponse = !(part instanceof LastHttpContent);
            ReferenceCountUtil.release(part);
        } else {
            stream.receive((HttpContent) part);
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        if (stream != null) {
            stream.readComplete();
        } else if (!closed && isIdle() && decoder.hasLeftovers()) {
            // These bytes would be read as the start of the next request's response.
            client.noteStrayBytes();
            close();
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (stream != null && context.channel().isWritable()) {
            stream.becameWritable();
        }
    }

    /** Fails the stream at once. Otherwise the decoder would take a reset for the end of a body that has no length. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        fail(StreamFailure.of(cause));
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        fail(StreamFailure.CLOSED);
    }

    private void connected() {
        ConnectListener waiting = connectListener;
        connectListener = null;
        if (waiting != null) {
            waiting.onConnected(newStream(client.nowNanos()));
        }
    }

    private void resetSocket() {
        if (channel().isActive()) {
            channel().config().setOption(ChannelOption.SO_LINGER, 0);
            // This bypasses the TLS handler, which would first try to send its close_notify.
            var unused = channel().pipeline().firstContext().close();
        }
    }

    private void recycle() {
        stream = null;
        channel().config().setAutoRead(true);
        client.recycle(this);
    }

    private boolean awaitsResponseToHead() {
        return stream != null && stream.isHeadRequest();
    }

    /** Notes what the head of a final response says about the connection. */
    private void readConnectionFields(HttpHeaders headers) {
        firstPausedNanos = Nanos.NEVER;
        if (responsesEnded > 0) {
            client.reuseSucceeded();
        }
        String keepAlive = KeepAliveField.of(headers);
        announcedLimitNanos = Math.min(announcedLimitNanos, KeepAliveField.timeoutNanos(keepAlive));
        // Some servers count max down and others repeat the total. This stays within both readings.
        requestsLeft = Math.min(requestsLeft, KeepAliveField.maxRequests(keepAlive)) - 1;
        // With this field a server says that it has signed the connection in, so nobody else may have it.
        if (reservation == null && headers.containsValue(PERSISTENT_AUTH, "true", true)) {
            requestsLeft = 0;
        }
    }
}
