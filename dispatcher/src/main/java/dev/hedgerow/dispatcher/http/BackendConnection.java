package dev.hedgerow.dispatcher.http;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseDecoder;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/** One connection to a backend, which carries one request at a time. */
final class BackendConnection extends ChannelInboundHandlerAdapter {
    /** Whoever asked for a connection, and then has it. */
    interface User {
        void connected(BackendConnection connection);

        /** Instead of {@link #connected}. Nothing was sent. */
        void unreachable(String reason);

        /** The final response, or a 101. */
        void head(HttpResponse head);

        /** Takes over the piece. */
        void content(HttpContent piece);

        default void readComplete() {}

        default void writable() {}

        /** The connection is closed. It is stale if it came from the pool and ended with no word of a response. */
        void broken(String reason, boolean stale);
    }

    private final Pool pool;
    private final Channel channel;
    private final Decoder decoder = new Decoder();
    /** Waits for the connection, and its TLS handshake, to be made. */
    private @Nullable User caller;

    private @Nullable User user;
    private @Nullable ChannelFuture lastWrite;
    private boolean headOnly;
    private boolean interim;
    private boolean heard;
    private boolean reusable = true;
    private long pooledNanos = Nanos.NEVER;

    BackendConnection(Pool pool, Channel channel, User caller) {
        this.pool = pool;
        this.channel = channel;
        this.caller = caller;
    }

    void install() {
        // A backend may answer early and close. That fails a write, and the answer must still be read.
        channel.config().setAutoClose(false);
        channel.pipeline().addLast(decoder, this);
    }

    /** Starts a request. */
    void begin(User next, boolean isHead) {
        user = next;
        headOnly = isHead;
        heard = false;
    }

    ByteBufAllocator allocator() {
        return channel.alloc();
    }

    /** Takes over the bytes. */
    void write(ByteBuf bytes) {
        if (bytes.isReadable()) {
            lastWrite = channel.write(bytes);
        } else {
            bytes.release();
        }
    }

    void flush() {
        channel.flush();
    }

    boolean isWritable() {
        return channel.isWritable();
    }

    boolean isActive() {
        return channel.isActive();
    }

    void pause(boolean paused) {
        channel.config().setAutoRead(!paused);
    }

    /** After a whole response. Returns whether nothing is left of that request, in either direction. */
    boolean rest(long nowNanos) {
        user = null;
        pooledNanos = nowNanos;
        pause(false);
        return reusable && isActive() && !decoder.hasLeftovers() && (lastWrite == null || lastWrite.isSuccess());
    }

    long pooledNanos() {
        return pooledNanos;
    }

    /** Hands the channel over to another protocol. */
    Channel surrender() {
        user = null;
        return channel;
    }

    /** Its user hears no more of it. */
    void close() {
        user = null;
        var unused = channel.close();
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
        if (channel.pipeline().get(SslHandler.class) == null) {
            opened();
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof SslHandshakeCompletionEvent handshake && channel.isActive()) {
            if (handshake.isSuccess()) {
                opened();
            } else {
                lose(Loop.describe(handshake.cause()));
            }
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        pool.heard();
        heard = true;
        if (user == null
                || !(message instanceof HttpObject part)
                || part.decoderResult().isFailure()) {
            ReferenceCountUtil.release(message);
            lose("its response is malformed or cut short");
        } else if (part instanceof HttpResponse head) {
            read(head, user);
        } else if (interim) {
            interim = !(part instanceof LastHttpContent);
            ReferenceCountUtil.release(part);
        } else {
            user.content((HttpContent) part);
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        if (user != null) {
            user.readComplete();
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (user != null && isWritable()) {
            user.writable();
        }
    }

    /** At once, or the decoder would take a reset for the end of a body that has no length. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        lose(Loop.describe(cause));
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        lose("it closed the connection");
        pool.closed(this);
    }

    private void opened() {
        User first = caller;
        caller = null;
        if (first != null) {
            first.connected(this);
        }
    }

    /** Interim responses are dropped: they may be a loser's, and the door answers Expect itself. */
    private void read(HttpResponse head, User reader) {
        interim = head.status().code() < 200 && head.status().code() != 101;
        if (head.status().code() < 100 || head.status().code() > 999 || Fields.hasOtherCoding(head.headers())) {
            lose("its response has a status or a transfer coding that cannot be relayed");
        } else if (!interim) {
            reusable = HttpUtil.isKeepAlive(head);
            reader.head(head);
        }
    }

    private void lose(String reason) {
        User waiting = caller;
        User current = user;
        caller = null;
        close();
        if (pool.isStopped()) {
            return;
        }
        if (waiting != null) {
            waiting.unreachable(reason);
        } else if (current != null) {
            current.broken(reason, pooledNanos != Nanos.NEVER && !heard);
        }
    }

    private final class Decoder extends HttpResponseDecoder {
        Decoder() {
            super(Fields.decoding());
        }

        boolean hasLeftovers() {
            return actualReadableBytes() > 0;
        }

        @Override
        protected boolean isContentAlwaysEmpty(HttpMessage message) {
            return headOnly || super.isContentAlwaysEmpty(message);
        }
    }
}
