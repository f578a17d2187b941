package dev.hedgerow.dispatcher.http;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.codec.http.HttpObjectDecoder;
import io.netty.util.ReferenceCountUtil;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** One direction of a WebSocket after its 101: bytes pass as they are, as fast as the other side takes them. */
final class Tunnel extends ChannelInboundHandlerAdapter {
    /** How long a side has to take the last bytes, once the other has gone. */
    private static final long PATIENCE_SECONDS = 30;

    private final Channel other;
    private final Runnable moved;

    private Tunnel(Channel other, Runnable moved) {
        this.other = other;
        this.moved = moved;
    }

    static void join(Channel client, Channel backend, Runnable moved) {
        new Tunnel(backend, moved).install(client);
        new Tunnel(client, moved).install(backend);
    }

    /** A decoder that is removed passes on the bytes that it still has. */
    private void install(Channel channel) {
        ChannelHandlerContext decoder = channel.pipeline().context(HttpObjectDecoder.class);
        channel.pipeline().addAfter(decoder.name(), "tunnel", this).remove(decoder.handler());
        channel.config().setAutoRead(true).setAutoClose(true);
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (message instanceof ByteBuf) {
            moved.run();
            var unused = other.writeAndFlush(message, other.voidPromise());
            context.channel().config().setAutoRead(other.isWritable());
        } else {
            ReferenceCountUtil.release(message);
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        other.config().setAutoRead(context.channel().isWritable());
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            var unused = other.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> {
                var unusedToo = ((DuplexChannel) other).shutdownOutput();
            });
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        Future<?> overdue = context.executor()
                .schedule(
                        () -> {
                            var unused = other.close();
                        },
                        PATIENCE_SECONDS,
                        TimeUnit.SECONDS);
        var unused = other.writeAndFlush(Unpooled.EMPTY_BUFFER)
                .addListener(ChannelFutureListener.CLOSE)
                .addListener(sent -> overdue.cancel(false));
        context.fireChannelInactive();
    }
}
