package dev.hedgerow.wire;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One event loop, its sockets and its clock. Everything that a worker, dispatcher or client does runs on one. */
public final class Loop implements Executor, AutoCloseable {
    private static final int CONNECT_TIMEOUT_MILLIS = 3000;
    private static final int MAX_CONNECTIONS = 10_000;
    /** Room for a saturated run's opening burst, so that only a peer that really lags turns unwritable. */
    private static final Sockets FRAMED = new Sockets(new WriteBufferWaterMark(2 << 20, 4 << 20), false);

    private static final boolean NATIVE = chooseTransport();

    private final EventLoopGroup group;
    private final EventLoop loop;
    private final long originNanos = System.nanoTime();

    /** A socket that accepts connections, and the address it got. */
    public record Listening(Address address, Runnable stop) {}

    /**
     * How sockets behave.
     *
     * @param halfClosure whether a socket stays open for writing once its peer has finished sending
     */
    public record Sockets(WriteBufferWaterMark waterMarks, boolean halfClosure) {}

    public Loop(String name) {
        group = new MultiThreadIoEventLoopGroup(
                1,
                new DefaultThreadFactory(name, true),
                NATIVE ? HalfOpenEpoll.newFactory() : NioIoHandler.newFactory());
        loop = group.next();
    }

    /** The time since this loop was made. */
    public long nowNanos() {
        return System.nanoTime() - originNanos;
    }

    @Override
    public void execute(Runnable task) {
        loop.execute(task);
    }

    /** Runs the task after so long, unless the result is cancelled first. */
    public Future<?> schedule(Runnable task, long delayNanos) {
        return loop.schedule(task, delayNanos, NANOSECONDS);
    }

    /** Runs the task after so long. */
    public void later(Runnable task, long delayNanos) {
        var unused = schedule(task, delayNanos);
    }

    /** Blocks until the port is bound, so never on the loop. */
    public Listening listen(Address address, Supplier<Connection> connections) throws IOException {
        return listen(address, () -> Access.OPEN, connections);
    }

    /** Asks {@code access} anew for each connection. */
    public Listening listen(Address address, Supplier<Access> access, Supplier<Connection> connections)
            throws IOException {
        ChannelGroup open = new DefaultChannelGroup(loop);
        return listen(address, FRAMED, channel -> {
            Access current = access.get();
            Connection connection = connections.get();
            connection.install(channel, false, current);
            open.add(channel);
            if (open.size() > MAX_CONNECTIONS) {
                connection.refuse("the limit of " + MAX_CONNECTIONS + " connections is reached");
            } else {
                current.secureAccepted(channel);
            }
        });
    }

    /** Listens for another protocol: {@code pipeline} gives each accepted channel its handlers. Never on the loop. */
    public Listening listen(Address address, Sockets sockets, Consumer<Channel> pipeline) throws IOException {
        ChannelFuture bound = new ServerBootstrap()
                .group(group)
                .channelFactory(() -> NATIVE ? new EpollServerSocketChannel() : new NioServerSocketChannel())
                .childOption(ChannelOption.TCP_NODELAY, true)
                .childOption(ChannelOption.SO_KEEPALIVE, true)
                .childOption(ChannelOption.WRITE_BUFFER_WATER_MARK, sockets.waterMarks())
                .childOption(ChannelOption.ALLOW_HALF_CLOSURE, sockets.halfClosure())
                .childHandler(initializer(pipeline))
                .bind(address.resolve())
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw new IOException(describe(bound.cause()), bound.cause());
        }
        Channel channel = bound.channel();
        return new Listening(address.withPort(((InetSocketAddress) channel.localAddress()).getPort()), () -> {
            var unused = channel.close();
        });
    }

    /** Whatever goes wrong, from the name on, reaches the connection's {@link Connection#closed} on the loop. */
    public void connect(Address address, Connection connection) {
        connect(address, Access.OPEN, connection);
    }

    public void connect(Address address, Access access, Connection connection) {
        connect(address, address, access, connection);
    }

    /** Dials one address of the host {@code named}, which is the name that a certificate must have. */
    public void connect(Address address, Address named, Access access, Connection connection) {
        Consumer<Channel> pipeline = channel -> {
            connection.install(channel, true, access);
            access.secureDialled(channel, named);
        };
        connect(address, FRAMED, pipeline, connection::closed);
    }

    /**
     * Dials for another protocol. {@code pipeline} gives the channel its handlers, which then see it become active.
     * If it never does, {@code failed} gets the reason: on the loop, and not before this returns.
     */
    public void connect(Address address, Sockets sockets, Consumer<Channel> pipeline, Consumer<String> failed) {
        if (NetUtil.createByteArrayFromIpAddressString(address.host()) == null) {
            var unused = HostResolver.system()
                    .resolve(address.host())
                    .whenComplete((found, error) -> executeUnlessClosed(() -> {
                        if (error == null) {
                            dial(new InetSocketAddress(found.get(0), address.port()), sockets, pipeline, failed);
                        } else {
                            failed.accept(describe(error));
                        }
                    }));
            return;
        }
        try {
            // This only parses an IP address, and so does not block. It fails if an IPv6 zone names no interface.
            InetSocketAddress literal = address.resolve();
            executeUnlessClosed(() -> dial(literal, sockets, pipeline, failed));
        } catch (UnknownHostException e) {
            executeUnlessClosed(() -> failed.accept(describe(e)));
        }
    }

    /** Closes every socket. Waits for the thread to end, unless it is called on that thread. */
    @Override
    public void close() {
        var terminated = group.shutdownGracefully(0, 1, SECONDS);
        if (!loop.inEventLoop()) {
            terminated.awaitUninterruptibly();
        }
    }

    public boolean isClosing() {
        return loop.isShuttingDown();
    }

    /** The operating system's words, without the call, the error number and the address that Netty adds. */
    public static String describe(Throwable cause) {
        String tls = Tls.describe(cause);
        if (tls != null) {
            return tls;
        }
        String message = cause.getMessage();
        return message == null
                ? cause.getClass().getSimpleName()
                : message.replaceFirst("^\\w+\\(.*?\\) failed.*?: ", "").replaceFirst(": \\S*/\\S+$", "");
    }

    private void dial(InetSocketAddress address, Sockets sockets, Consumer<Channel> pipeline, Consumer<String> failed) {
        var unused = new Bootstrap()
                .group(group)
                .channelFactory(() -> NATIVE ? new EpollSocketChannel() : new NioSocketChannel())
                .option(ChannelOption.TCP_NODELAY, true)
                .option(ChannelOption.WRITE_BUFFER_WATER_MARK, sockets.waterMarks())
                .option(ChannelOption.ALLOW_HALF_CLOSURE, sockets.halfClosure())
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
                .handler(initializer(pipeline))
                .connect(address)
                .addListener(attempt -> {
                    if (!attempt.isSuccess()) {
                        executeUnlessClosed(() -> failed.accept(describe(attempt.cause())));
                    }
                });
    }

    /** For work that has no point once the loop is closed. */
    public void executeUnlessClosed(Runnable task) {
        try {
            loop.execute(task);
        } catch (RejectedExecutionException e) {
            if (!isClosing()) {
                throw e;
            }
        }
    }

    private static ChannelInitializer<Channel> initializer(Consumer<Channel> pipeline) {
        return new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel channel) {
                pipeline.accept(channel);
            }
        };
    }

    private static boolean chooseTransport() {
        // Without this epoll waits in whole milliseconds for longer timers; with it, always on a timerfd.
        System.getProperties().putIfAbsent("io.netty.channel.epoll.epollWaitThreshold", "0");
        if (!Epoll.isAvailable()) {
            System.getLogger(Loop.class.getName())
                    .log(
                            System.Logger.Level.WARNING,
                            "epoll is not available, so using NIO: timers may fire up to 1 ms late");
        }
        return Epoll.isAvailable();
    }
}
