package dev.hedgerow.wire;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.ssl.ReferenceCountedOpenSslEngine;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProtocols;
import io.netty.util.ReferenceCountUtil;
import java.util.List;
import java.util.concurrent.Executor;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;

/**
 * Netty's TLS handler, made to treat the peer's close_notify as the end of input, just as a FIN is treated. A peer may
 * keep its socket open until that alert is answered, so the FIN itself may be a long time in coming.
 */
final class TlsChannelHandler extends SslHandler {
    private boolean inputEnded;

    TlsChannelHandler(SSLEngine engine, Executor handshakes) {
        super(engine, handshakes);
        // For BoringSSL Netty would keep the whole buffer of each read, which is far more than bufferedBytes could see.
        setCumulator(MERGE_CUMULATOR);
        if (engine instanceof ReferenceCountedOpenSslEngine boringSsl) {
            BoringSslHalfClosure.allow(boringSsl);
        }
    }

    /** The memory that is held for a record that has not come whole. */
    int bufferedBytes() {
        return internalBuffer().capacity();
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) throws Exception {
        super.handlerAdded(context);
        var unused = sslCloseFuture().addListener(alert -> {
            // An engine also closes when a handshake fails, and that error is reported in its own words.
            if (alert.isSuccess() && handshakeFuture().isSuccess()) {
                endInput(context);
            }
        });
    }

    /** Drops what follows a close_notify, which the engine would never consume. */
    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) throws Exception {
        if (inputEnded) {
            ReferenceCountUtil.release(bytes);
        } else {
            super.channelRead(context, bytes);
        }
    }

    /** Decodes one record, and notices a close_notify that BoringSSL has read. The JDK's engine reports that by itself. */
    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf bytes, List<Object> out) throws SSLException {
        if (inputEnded) {
            bytes.skipBytes(bytes.readableBytes());
            return;
        }
        super.decode(context, bytes, out);
        if (!inputEnded
                && engine() instanceof ReferenceCountedOpenSslEngine boringSsl
                && BoringSslHalfClosure.hasInputEnded(boringSsl)) {
            endInput(context);
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) throws Exception {
        if (!(inputEnded && event instanceof ChannelInputShutdownEvent)) {
            super.userEventTriggered(context, event);
        }
    }

    /** Closes the channel unless it may stay open for writing, which TLS allows only from version 1.3 (RFC 8446, 6.1). */
    private void endInput(ChannelHandlerContext context) {
        inputEnded = true;
        if (handshakeFuture().isSuccess()
                && context.channel().config().getOption(ChannelOption.ALLOW_HALF_CLOSURE)
                && engine().getSession().getProtocol().equals(SslProtocols.TLS_v1_3)) {
            context.fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
        } else {
            var unused = context.channel().close();
        }
    }
}
