package dev.hedgerow.wire;

import dev.hedgerow.core.annotation.Internal;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.uring.IoUringChannelOption;

/**
 * Has the kernel probe a quiet connection. A machine that has lost power forgets its connections without a word, and once
 * it is back it answers such a probe with a reset.
 */
@Internal
public final class TcpKeepAlive {
    private static final int INTERVAL_SECONDS = 2;
    private static final int UNANSWERED_PROBES = 15;

    private TcpKeepAlive() {}

    /**
     * Probes the channel whenever it has been quiet for 2 s, and breaks it when 30 s of probes go unanswered. Under NIO,
     * the operating system's times apply.
     */
    public static void enable(Channel channel) {
        channel.config().setOption(ChannelOption.SO_KEEPALIVE, true);
        if (channel instanceof EpollSocketChannel epoll) {
            epoll.config()
                    .setTcpKeepIdle(INTERVAL_SECONDS)
                    .setTcpKeepIntvl(INTERVAL_SECONDS)
                    .setTcpKeepCnt(UNANSWERED_PROBES);
        } else if (IoTransport.CURRENT == IoTransport.IO_URING) {
            channel.config().setOption(IoUringChannelOption.TCP_KEEPIDLE, INTERVAL_SECONDS);
            channel.config().setOption(IoUringChannelOption.TCP_KEEPINTVL, INTERVAL_SECONDS);
            channel.config().setOption(IoUringChannelOption.TCP_KEEPCNT, UNANSWERED_PROBES);
        }
    }
}
