package dev.hedgerow.wire;

import static java.util.Objects.requireNonNull;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.PendingWriteQueue;
import io.netty.handler.ssl.AbstractSniHandler;
import io.netty.util.concurrent.Future;
import java.nio.channels.ClosedChannelException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads the host's name from a client's first message, and then gives way to the TLS handler for that host. The choice must
 * come before there is an engine, because BoringSSL would resume a session whichever host it was made for.
 */
final class SniChannelHandler extends AbstractSniHandler<TlsServerContext> {
    private static final int MAX_HELLO_BYTES = 16 << 10;
    private static final long TIMEOUT_MILLIS = 10_000;

    private final SniContexts contexts;
    private final Function<TlsServerContext, TlsChannelHandler> newHandler;

    /** What the server has written so far, which would otherwise leave in the clear. */
    private @Nullable PendingWriteQueue earlyWrites;

    private boolean hasRead;

    SniChannelHandler(SniContexts contexts, Function<TlsServerContext, TlsChannelHandler> newHandler) {
        super(MAX_HELLO_BYTES, TIMEOUT_MILLIS);
        this.contexts = contexts;
        this.newHandler = newHandler;
    }

    /** The memory that may be held for a message that has not come whole. Netty hides the buffer in which it joins records. */
    int bufferedBytes() {
        return hasRead ? internalBuffer().capacity() + MAX_HELLO_BYTES : 0;
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) throws Exception {
        earlyWrites = new PendingWriteQueue(context);
        super.handlerAdded(context);
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) throws Exception {
        hasRead = true;
        super.channelRead(context, bytes);
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
        requireNonNull(earlyWrites).add(message, promise);
    }

    @Override
    protected Future<TlsServerContext> lookup(ChannelHandlerContext context, @Nullable String host) {
        return context.executor().newSucceededFuture(contexts.forHost(host));
    }

    @Override
    protected void onLookupComplete(
            ChannelHandlerContext context, @Nullable String host, Future<TlsServerContext> chosen) {
        if (context.channel().isActive()) {
            context.pipeline().replace(this, null, newHandler.apply(chosen.getNow()));
            // The context of a replaced handler writes to its replacement.
            var unused = requireNonNull(earlyWrites).removeAndWriteAll();
            context.flush();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) throws Exception {
        requireNonNull(earlyWrites).removeAndFailAll(new ClosedChannelException());
        super.channelInactive(context);
    }
}
