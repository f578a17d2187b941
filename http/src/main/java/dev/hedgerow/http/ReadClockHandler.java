package dev.hedgerow.http;

import dev.hedgerow.wire.Loop;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;

/** Stands in front of a connection's decoder, and {@linkplain Loop#holdClock holds the clock} while a read is handled. */
final class ReadClockHandler extends ChannelInboundHandlerAdapter {
    private final Loop loop;

    ReadClockHandler(Loop loop) {
        this.loop = loop;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
        loop.holdClock();
        try {
            context.fireChannelRead(bytes);
        } finally {
            loop.releaseClock();
        }
    }
}
