package dev.hedgerow.wire;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One Netty event loop, with its sockets and its clock. A worker, a dispatcher and a client each keep all their state
 * on one, and so need no locks. It uses epoll where that is available and NIO elsewhere, unless {@code HEDGEROW_IO} asks for io_uring. Its thread is a daemon.
 *
 * <p>This type is public for Hedgerow's own modules, and stays because deprecated overloads of {@link Client} take it.
 * Other programs do not need it.
 */
public final class Loop implements Executor, AutoCloseable {
    private static final int CONNECT_TIMEOUT_MILLIS = 3000;
    /**
     * The socket settings for Hedgerow's own protocol. They have room for the opening burst of a saturated run, so that
     * only a peer that really lags turns unwritable.
     */
    private static final Sockets FRAME_SOCKETS = new Sockets(new WriteBufferWaterMark(2 << 20, 4 << 20), false);

    private final EventLoopGroup group;
    private final EventLoop loop;
    private final BufferBudget buffers;
    private final BudgetedReadAllocator reads;
    private final long originNanos;

    /** The loop's thread while it holds the clock. Another thread may read a stale value here, but never itself. */
    private @Nullable Thread clockHolder;

    private int clockHolds;
    private long heldNanos;

    /**
     * A socket that accepts connections.
     *
     * @param address where it listens, with the port that it got if port 0 was asked for
     * @param stop stops accepting, and leaves the accepted connections open
     */
    public record Listening(Address address, Runnable stop) {}

    /**
     * The settings of accepted or dialled sockets.
     *
     * @param waterMarks the amounts of unwritten bytes at which a socket turns unwritable, and writable again
     * @param halfClosure whether a socket stays open for writing once its peer has finished sending
     */
    public record Sockets(WriteBufferWaterMark waterMarks, boolean halfClosure) {}

    /** Makes a loop whose thread has this name. */
    public Loop(String name) {
        this(name, BufferBudget.defaultLimitBytes());
    }

    /** Makes a loop with a bound of its own on the buffers of its connections. */
    public Loop(String name, long bufferLimitBytes) {
        this(name, bufferLimitBytes, System.nanoTime());
    }

    private Loop(String name, long bufferLimitBytes, long originNanos) {
        this.originNanos = originNanos;
        group = new MultiThreadIoEventLoopGroup(
                1, new DefaultThreadFactory(name, true), IoTransport.CURRENT.newHandlerFactory());
        loop = group.next();
        buffers = new BufferBudget(bufferLimitBytes, this::nowNanos, tick -> later(tick, BufferBudget.TICK_NANOS));
        reads = new BudgetedReadAllocator(buffers);
    }

    /** Makes another loop with this one's clock, whose buffers count against the same bound. Call it before either has a socket. */
    public Loop newSibling(String name) {
        Loop sibling = new Loop(name, buffers.limitBytes(), originNanos);
        sibling.buffers.shareBoundWith(buffers);
        return sibling;
    }

    /** Returns the bound that all buffers of this loop's connections share. */
    public BufferBudget buffers() {
        return buffers;
    }

    /** Returns the time since this loop was made. Any thread may ask. */
    public long nowNanos() {
        return Thread.currentThread().equals(clockHolder) ? heldNanos : System.nanoTime() - originNanos;
    }

    /**
     * Makes {@link #nowNanos} stand still for the loop until {@link #releaseClock}, so that the events of one read or one step
     * share a time. A request would otherwise read the system's clock a dozen times. Holds nest, and only the loop may take one.
     */
    public void holdClock() {
        if (clockHolds++ == 0) {
            heldNanos = nowNanos();
            clockHolder = Thread.currentThread();
        }
    }

    /** Ends a {@link #holdClock}. */
    public void releaseClock() {
        if (--clockHolds == 0) {
            clockHolder = null;
        }
    }

    @Override
    public void execute(Runnable task) {
        loop.execute(task);
    }

    /** Runs the task on the loop after the delay, unless the returned future is cancelled first. */
    public Future<?> schedule(Runnable task, long delayNanos) {
        return loop.schedule(task, delayNanos, NANOSECONDS);
    }

    /** Runs the task on the loop after the delay, for callers that will never cancel it. */
    public void later(Runnable task, long delayNanos) {
        var unused = schedule(task, delayNanos);
    }

    /**
     * Accepts Hedgerow's protocol over plain TCP from anybody, with a new {@link Connection} for each peer. This blocks
     * until the port is bound, so it is never called on the loop.
     */
    public Listening listen(Address address, Supplier<Connection> connections) throws IOException {
        return listen(address, () -> Access.OPEN, connections);
    }

    /**
     * Accepts Hedgerow's protocol with the TLS settings and token that {@code access} gives for each new connection.
     * This blocks until the port is bound, so it is never called on the loop.
     */
    public Listening listen(Address address, Supplier<Access> access, Supplier<Connection> connections)
            throws IOException {
        return listen(address, access, ConnectionLimit.TCP, connections);
    }

    /** Listens as {@link #listen(Address, Supplier, Supplier)} does, and closes any connection beyond the limit. */
    public Listening listen(
            Address address, Supplier<Access> access, ConnectionLimit limit, Supplier<Connection> connections)
            throws IOException {
        return listen(new SharedPort(address), access, limit, connections);
    }

    /** Does the same on a port that other loops may serve too. The limit is for all of them together. */
    public Listening listen(
            SharedPort port, Supplier<Access> access, ConnectionLimit limit, Supplier<Connection> connections)
            throws IOException {
        return listen(port, FRAME_SOCKETS, channel -> {
            Access current = access.get();
            Connection connection = connections.get();
            connection.install(channel, /* byDialling= */ false, current, buffers);
            int open = port.connections().incrementAndGet();
            var unused = channel.closeFuture()
                    .addListener(closed -> port.connections().decrementAndGet());
            if (open > limit.connections()) {
                connection.turnedAway();
                connection.refuse(limit.describeReached());
            } else {
                TlsHandlers.addServer(channel, current.identity());
            }
        });
    }

    /**
     * Accepts any protocol: {@code pipeline} gives each accepted channel its handlers. This blocks until the port is
     * bound, so it is never called on the loop.
     */
    public Listening listen(Address address, Sockets sockets, Consumer<Channel> pipeline) throws IOException {
        return listen(new SharedPort(address), sockets, pipeline);
    }

    /** Does the same on a port that other loops may serve too. */
    public Listening listen(SharedPort port, Sockets sockets, Consumer<Channel> pipeline) throws IOException {
        return port.join(channel -> adopt(channel, sockets, pipeline), this::bind);
    }

    /** Makes an accepted channel this loop's. Any thread may call it. */
    private void adopt(Channel channel, Sockets sockets, Consumer<Channel> pipeline) {
        try {
            ChannelConfig config = channel.config();
            config.setRecvByteBufAllocator(reads).setWriteBufferWaterMark(sockets.waterMarks());
            config.setOption(ChannelOption.TCP_NODELAY, true);
            config.setOption(ChannelOption.SO_KEEPALIVE, true);
            config.setOption(ChannelOption.ALLOW_HALF_CLOSURE, sockets.halfClosure());
        } catch (ChannelException e) {
            // Some systems refuse options for a socket that its peer has reset. Its first read then closes it.
        }
        channel.pipeline().addLast(initializer(pipeline));
        var unused = loop.register(channel);
    }

    private Channel bind(Address address, ChannelHandler acceptor) throws IOException {
        ChannelFuture bound = new Bootstrap()
                .group(group)
                .channelFactory(IoTransport.CURRENT::newListener)
                .handler(initializer(channel -> channel.pipeline().addLast(acceptor, new AcceptErrorHandler())))
                .bind(address.resolve())
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw new IOException(describe(bound.cause()), bound.cause());
        }
        return bound.channel();
    }

    /**
     * Dials Hedgerow's protocol over plain TCP, without blocking. Every failure, including an unknown host name,
     * reaches {@link Connection#closed} on the loop.
     */
    public void connect(Address address, Connection connection) {
        connect(address, Access.OPEN, connection);
    }

    /** Dials as {@link #connect(Address, Connection)} does, but with TLS, a token or both. */
    public void connect(Address address, Access access, Connection connection) {
        connect(address, address, access, connection);
    }

    /**
     * Dials {@code address}, which is one of the addresses of the host {@code named}. The peer's certificate must have
     * that name.
     */
    public void connect(Address address, Address named, Access access, Connection connection) {
        connect(List.of(address), named, access, connection);
    }

    /** Does the same with several addresses of that host, which are tried in turn. */
    public void connect(List<Address> addresses, Address named, Access access, Connection connection) {
        Consumer<Channel> pipeline = channel -> {
            connection.install(channel, /* byDialling= */ true, access, buffers);
            TlsHandlers.addClient(channel, access.trust(), named);
        };
        dial(addresses, FRAME_SOCKETS, pipeline, error -> connection.closed(describe(error)));
    }

    /** Dials one address as {@link #dial} does, and gives {@code failed} the reason in words. */
    public void connect(Address address, Sockets sockets, Consumer<Channel> pipeline, Consumer<String> failed) {
        dial(List.of(address), sockets, pipeline, error -> failed.accept(describe(error)));
    }

    /**
     * Dials any protocol, without blocking. The addresses are tried in turn. A host name is looked up with {@link
     * HostResolver}, and stands for its first address of each family. {@code pipeline} gives one channel its handlers, which
     * then see it become active. If none does, {@code failed} gets the first error in a later task on the loop.
     */
    public void dial(List<Address> addresses, Sockets sockets, Consumer<Channel> pipeline, Consumer<Throwable> failed) {
        dial(addresses, 0, sockets, pipeline, failed);
    }

    /** Dials likewise, but takes the address of a host name whose turn it is. Turns count from 0, and go round. */
    public void dial(
            List<Address> addresses,
            int turn,
            Sockets sockets,
            Consumer<Channel> pipeline,
            Consumer<Throwable> failed) {
        new Dialer(this, turn, (address, handlers) -> openSocket(address, sockets, handlers), pipeline, failed)
                .start(addresses);
    }

    /** Closes every socket. Waits for the thread to end, unless it is called on that thread. */
    @Override
    public void close() {
        var terminated = group.shutdownGracefully(0, 1, SECONDS);
        if (!loop.inEventLoop()) {
            terminated.awaitUninterruptibly();
        }
    }

    /** Returns whether {@link #close} has been called, after which the loop may reject tasks. */
    public boolean isClosing() {
        return loop.isShuttingDown();
    }

    /**
     * Words a network error for users. It keeps the operating system's text, without the system call, the error number
     * and the address that Netty adds.
     */
    public static String describe(Throwable cause) {
        String tls = Tls.describe(cause);
        if (tls != null) {
            return tls;
        }
        String message = cause.getMessage();
        return message == null
                ? cause.getClass().getSimpleName()
                : message.replaceFirst("^(io_uring )?\\w+\\(.*?\\) failed.*?: ", "")
                        .replaceFirst(": \\S*/\\S+$", "");
    }

    private ChannelFuture openSocket(InetSocketAddress address, Sockets sockets, Consumer<Channel> pipeline) {
        return new Bootstrap()
                .group(group)
                .channelFactory(IoTransport.CURRENT::newSocket)
                .option(ChannelOption.RECVBUF_ALLOCATOR, reads)
                .option(ChannelOption.TCP_NODELAY, true)
                .option(ChannelOption.WRITE_BUFFER_WATER_MARK, sockets.waterMarks())
                .option(ChannelOption.ALLOW_HALF_CLOSURE, sockets.halfClosure())
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
                .handler(initializer(pipeline))
                .connect(address);
    }

    /** Runs the task on the loop, or drops it if the loop is closed, where {@link #execute} would throw. */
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
}
