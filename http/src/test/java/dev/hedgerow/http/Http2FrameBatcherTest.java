package dev.hedgerow.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.wire.BufferBudget;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http2.DefaultHttp2HeadersEncoder;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class Http2FrameBatcherTest {
    private final Http2FrameBatcher batcher = new Http2FrameBatcher(new DefaultHttp2HeadersEncoder());
    private final StalledSocket socket = new StalledSocket();
    private final EmbeddedChannel channel = new EmbeddedChannel(socket, batcher);

    @AfterEach
    void close() {
        channel.finishAndReleaseAll();
    }

    @Test
    void theMemoryOfTinyFramesThatASlowPeerHoldsUpIsCounted() {
        while (channel.isWritable()) {
            batcher.addData(1, StreamFixture.bytes("x"), false);
            channel.flush();
        }

        assertThat(socket.capacityBytes).isPositive().isLessThanOrEqualTo(BufferBudget.heldBy(channel));
    }

    /** Leaves every write in the channel's queue, and adds up the sizes of their buffers. */
    private static final class StalledSocket extends ChannelOutboundHandlerAdapter {
        long capacityBytes;

        @Override
        public void write(ChannelHandlerContext context, Object bytes, ChannelPromise promise) {
            capacityBytes += ((ByteBuf) bytes).capacity();
            var unused = context.write(bytes, promise);
        }

        @Override
        public void flush(ChannelHandlerContext context) {}
    }
}
