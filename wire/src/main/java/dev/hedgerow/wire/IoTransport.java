package dev.hedgerow.wire;

import io.netty.channel.Channel;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringServerSocketChannel;
import io.netty.channel.uring.IoUringSocketChannel;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The interface of the kernel through which every {@link Loop} of this process uses its sockets. */
enum IoTransport {
    IO_URING {
        @Override
        IoHandlerFactory newHandlerFactory() {
            return OrderlyUringHandler.newFactory();
        }

        @Override
        ServerChannel newListener() {
            return new IoUringServerSocketChannel();
        }

        @Override
        Channel newSocket() {
            return new IoUringSocketChannel();
        }
    },
    EPOLL {
        @Override
        IoHandlerFactory newHandlerFactory() {
            return HalfClosureEpollHandler.newFactory();
        }

        @Override
        ServerChannel newListener() {
            return new EpollServerSocketChannel();
        }

        @Override
        Channel newSocket() {
            return new EpollSocketChannel();
        }
    },
    NIO {
        @Override
        IoHandlerFactory newHandlerFactory() {
            return NioIoHandler.newFactory();
        }

        @Override
        ServerChannel newListener() {
            return new NioServerSocketChannel();
        }

        @Override
        Channel newSocket() {
            return new NioSocketChannel();
        }
    };

    static final IoTransport CURRENT = choose(
            System.getenv("HEDGEROW_IO"),
            IoTransport::whyUnavailable,
            warning -> System.getLogger(Loop.class.getName()).log(System.Logger.Level.WARNING, warning));

    abstract IoHandlerFactory newHandlerFactory();

    abstract ServerChannel newListener();

    abstract Channel newSocket();

    /** Returns io_uring if it is asked for and available, and otherwise epoll or else NIO. It warns of each step down. */
    static IoTransport choose(
            @Nullable String asked, Function<IoTransport, @Nullable String> whyUnavailable, Consumer<String> warn) {
        if ("io_uring".equals(asked)) {
            String reason = whyUnavailable.apply(IO_URING);
            if (reason == null) {
                return IO_URING;
            }
            warn.accept("HEDGEROW_IO asks for io_uring, which is not available, so using epoll: " + reason);
        } else if (asked != null && !asked.isEmpty() && !asked.equals("epoll")) {
            warn.accept("HEDGEROW_IO must be epoll or io_uring, so using epoll");
        }
        if (whyUnavailable.apply(EPOLL) == null) {
            return EPOLL;
        }
        warn.accept("epoll is not available, so using NIO: timers may fire up to 1 ms late");
        return NIO;
    }

    private @Nullable String whyUnavailable() {
        try {
            Throwable cause = this == IO_URING ? IoUring.unavailabilityCause() : Epoll.unavailabilityCause();
            return cause == null ? null : String.valueOf(cause.getMessage());
        } catch (NoClassDefFoundError e) {
            return "Netty's transport for it is not on the class path";
        }
    }
}
