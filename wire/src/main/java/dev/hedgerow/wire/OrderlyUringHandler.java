package dev.hedgerow.wire;

import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerContext;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.IoRegistration;
import io.netty.channel.uring.IoUringIoHandler;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Wraps Netty's io_uring handler to work around a bug in its shutdown. Netty 4.2.21 submits a barrier (IOSQE_IO_DRAIN) before
 * its sockets have closed, and may destroy the ring while requests still wait behind that. A port then stays bound, or the
 * kernel completes the read of the loop's eventfd into memory that has been freed. Here the sockets are closed without a
 * barrier.
 */
final class OrderlyUringHandler extends ForwardingIoHandler {
    private static final IoHandlerContext NEVER_BLOCKS = new IoHandlerContext() {
        @Override
        public boolean canBlock() {
            return false;
        }

        @Override
        public long delayNanos(long nowNanos) {
            return 0;
        }

        @Override
        public long deadlineNanos() {
            return -1;
        }
    };

    private final Set<IoHandle> sockets = new HashSet<>();

    private OrderlyUringHandler(IoHandler uring) {
        super(uring);
    }

    static IoHandlerFactory newFactory() {
        IoHandlerFactory factory = IoUringIoHandler.newFactory();
        return executor -> new OrderlyUringHandler(factory.newHandler(executor));
    }

    @Override
    public IoRegistration register(IoHandle socket) throws Exception {
        IoRegistration registration = delegate.register(socket);
        sockets.add(socket);
        return new ForwardingRegistration(registration) {
            @Override
            public boolean cancel() {
                sockets.remove(socket);
                return super.cancel();
            }
        };
    }

    /** Closes every socket. A loop calls this in each of its last passes. */
    @Override
    public void prepareToDestroy() {
        for (IoHandle socket : List.copyOf(sockets)) {
            try {
                socket.close();
            } catch (Exception e) {
                // Nobody is left to tell, and the other sockets must still be closed.
            }
        }
        completeRequests();
    }

    @Override
    public void destroy() {
        completeRequests();
        delegate.destroy();
    }

    /** Runs the ring until nothing more completes. A close takes several passes, since it first cancels the socket's requests. */
    private void completeRequests() {
        int completed;
        do {
            completed = delegate.run(NEVER_BLOCKS);
        } while (completed > 0);
    }
}
