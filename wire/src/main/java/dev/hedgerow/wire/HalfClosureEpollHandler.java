package dev.hedgerow.wire;

import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.IoOps;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollIoOps;

/**
 * Wraps Netty's epoll handler to work around a bug with half-closed sockets. Netty 4.2.21 takes a socket that waits for
 * nothing out of the epoll set and never puts it back, so once the peer has finished sending, the first write that must
 * wait fails. Here such a socket stays in the set, edge-triggered so that a hang-up wakes the loop once and not for
 * ever.
 */
final class HalfClosureEpollHandler extends ForwardingIoHandler {
    private HalfClosureEpollHandler(IoHandler epoll) {
        super(epoll);
    }

    static IoHandlerFactory newFactory() {
        IoHandlerFactory factory = EpollIoHandler.newFactory();
        return executor -> new HalfClosureEpollHandler(factory.newHandler(executor));
    }

    @Override
    public IoRegistration register(IoHandle handle) throws Exception {
        return new ForwardingRegistration(delegate.register(handle)) {
            /** Replaces a request to wait for no events with one to wait edge-triggered, which keeps the socket in the set. */
            @Override
            public long submit(IoOps ops) {
                return super.submit(ops.equals(EpollIoOps.NONE) ? EpollIoOps.EPOLLET : ops);
            }
        };
    }
}
