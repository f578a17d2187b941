package dev.hedgerow.http;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseDecoder;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/** An HTTP/1.1 connection to a server, which carries one {@link Http1ClientStream} at a time. */
final class Http1ClientConnection extends ChannelInboundHandlerAdapter {
    private final HttpStreamClient client;
    private final ResponseDecoder decoder = new ResponseDecoder();

    private @Nullable Channel channel;
    /** Who waits for the connection and its TLS handshake. It is null once they have been told. */
    private @Nullable ConnectListener connectListener;

    private @Nullable Http1ClientStream stream;
    private @Nullable ChannelFuture lastWrite;
    /** Whether the server has sent anything since the current stream began. */
    private boolean heardOnStream;

    private boolean inInterimResponse;
    private boolean closed;
    /** When the connection last became idle, or {@link Nanos#NEVER} if it never has. */
    private long idleSinceNanos = Nanos.NEVER;

    Http1ClientConnection(HttpStreamClient client, ConnectListener connectListener) {
        this.client = client;
        this.connectListener = connectListener;
    }

    // What the client asks.

    void install(Channel connecting) {
        channel = connecting;
        // A server may answer early and close. That fails a write, and the answer must still be read.
        connecting.config().setAutoClose(false);
        connecting.pipeline().addLast(decoder, this);
    }

    boolean isActive() {
        return !closed && channel().isActive();
    }

    ClientStream newStream() {
        stream = new Http1ClientStream(this, client.defaultAuthority());
        heardOnStream = false;
        return stream;
    }

    long idleSinceNanos() {
        return idleSinceNanos;
    }

    void setIdleSince(long nanos) {
        idleSinceNanos = nanos;
    }

    /** Closes the connection, and tells whoever waits for it or uses it. */
    void fail(StreamFailure failure) {
        ConnectListener waiting = connectListener;
        Http1ClientStream broken = stream;
        connectListener = null;
        close();
        if (client.isClosed()) {
            return;
        }
        if (waiting != null) {
            waiting.onConnectFailed(failure.detail());
        } else if (broken != null) {
            boolean stale = idleSinceNanos != Nanos.NEVER && !heardOnStream;
            broken.fail(new StreamFailure(failure.cause(), failure.detail(), stale));
        }
    }

    /** Closes the connection without telling its stream. */
    void close() {
        if (!closed) {
            closed = true;
            client.forget(this, stream == null);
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

    /** Ends the current stream. The connection is kept only if nothing is left of that stream in either direction. */
    void streamEnded(boolean keepAlive) {
        if (keepAlive && isActive() && !decoder.hasLeftovers() && (lastWrite == null || lastWrite.isSuccess())) {
            stream = null;
            channel().config().setAutoRead(true);
            client.recycle(this);
        } else {
            close();
        }
    }

    /** Closes the connection with a reset. */
    void abort() {
        if (channel().isActive()) {
            channel().config().setOption(ChannelOption.SO_LINGER, 0);
            // This bypasses the TLS handler, which would first try to send its close_notify.
            var unused = channel().pipeline().firstContext().close();
        }
        close();
    }

    TunnelStream upgrade() {
        stream = null;
        return new Http1Tunnel(channel(), () -> {});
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
            fail(new StreamFailure(StreamFailure.Cause.MALFORMED, "it sent a response that nobody asked for", false));
        } else if (part.decoderResult().isFailure()) {
            ReferenceCountUtil.release(part);
            fail(new StreamFailure(
                    StreamFailure.Cause.MALFORMED,
                    Loop.describe(part.decoderResult().cause()),
                    false));
        } else if (part instanceof HttpResponse head) {
            inInterimResponse = head.status().codeClass() == HttpStatusClass.INFORMATIONAL
                    && head.status().code() != HttpResponseStatus.SWITCHING_PROTOCOLS.code();
            if (!inInterimResponse) {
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
        fail(StreamFailure.error(Loop.describe(cause)));
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        fail(StreamFailure.CLOSED);
    }

    private void connected() {
        ConnectListener waiting = connectListener;
        connectListener = null;
        if (waiting != null) {
            waiting.onConnected(newStream());
        }
    }

    /** Knows that a response to HEAD has no body, and shows whether the server has sent more than its response. */
    private final class ResponseDecoder extends HttpResponseDecoder {
        ResponseDecoder() {
            super(Http1Syntax.decoderConfig());
        }

        boolean hasLeftovers() {
            return actualReadableBytes() > 0;
        }

        @Override
        protected boolean isContentAlwaysEmpty(HttpMessage message) {
            return (stream != null && stream.isHeadRequest()) || super.isContentAlwaysEmpty(message);
        }
    }
}
