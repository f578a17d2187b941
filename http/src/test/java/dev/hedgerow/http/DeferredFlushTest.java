package dev.hedgerow.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import org.junit.jupiter.api.Test;

class DeferredFlushTest {
    private int flushes;
    private final EmbeddedChannel channel = new EmbeddedChannel(new ChannelOutboundHandlerAdapter() {
        @Override
        public void flush(ChannelHandlerContext context) {
            flushes++;
        }
    });
    private final DeferredFlush flush = new DeferredFlush(channel);

    @Test
    void theRequestsOfOneBatchShareAFlushAfterIt() {
        flush.request();
        flush.request();
        assertThat(flushes).isZero();

        channel.runPendingTasks();
        assertThat(flushes).isOne();
    }

    @Test
    void aFlushThatIsBroughtForwardIsNotRepeated() {
        flush.request();
        flush.runIfRequested();
        assertThat(flushes).isOne();

        channel.runPendingTasks();
        assertThat(flushes).isOne();
    }

    @Test
    void aLargeResponseDoesNotWait() {
        var unused = channel.write(Unpooled.wrappedBuffer(new byte[64 << 10]));
        flush.request();
        assertThat(flushes).isOne();
    }
}
