package dev.hedgerow.wire;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.hedgerow.core.Payload;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.flush.FlushConsolidationHandler;
import io.netty.handler.timeout.ReadTimeoutException;
import io.netty.handler.timeout.ReadTimeoutHandler;
import java.net.InetSocketAddress;
import java.util.Locale;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * One end of a connection: the greeting, frames in and out, and one {@link #closed} with the reason. The side that
 * dials greets first, and the other answers even a peer of the wrong role, so that the peer can say what it reached.
 */
public abstract class Connection {
    /** The largest frame that a dispatcher sends: a reply with several answers, or a setup with samples. */
    public static final int MAX_DISPATCHER_FRAME_BYTES = 16 << 20;

    private static final int MAX_FRAME_BYTES = Payload.MAX_BYTES + 1024;
    private static final int GREETING_SECONDS = 5;
    private static final int WRITES_PER_FLUSH = 256;

    private final Frame.Role peer;
    private @Nullable Channel channel;
    private boolean greeted;
    private @Nullable String closeReason;

    protected Connection(Frame.Role peer) {
        this.peer = peer;
    }

    /** This side's greeting. */
    protected abstract Frame.Hello hello();

    /** Both sides have greeted. */
    protected void opened(Frame.Hello theirs) {}

    protected abstract void received(Frame frame);

    /** Called once, whether or not the connection was ever {@link #opened}. */
    protected void closed(String reason) {}

    /**
     * The peer has fallen behind in reading, or has caught up. May be called from within {@link #send}. A side that
     * only answers calls {@link #pauseReading} here, which bounds what it has to buffer.
     */
    protected void writabilityChanged(boolean writable) {}

    /** Safe from any thread. Frames sent in one pass of the loop leave in one write. */
    public final void send(Frame frame) {
        Channel open = channel();
        ByteBuf bytes = open.alloc().ioBuffer();
        FrameCodec.write(frame, bytes);
        var unused = open.writeAndFlush(bytes, open.voidPromise());
    }

    public final boolean isActive() {
        return channel().isActive();
    }

    public final boolean isWritable() {
        return channel().isWritable();
    }

    /** Only on the loop. What was sent before still leaves, if the peer has room for it. */
    public final void close(String reason) {
        if (closeReason == null) {
            closeReason = reason;
        }
        var unused = channel().close();
    }

    protected final void pauseReading(boolean paused) {
        channel().config().setAutoRead(!paused);
    }

    /** Closes the connection when nothing at all has come for so long. */
    protected final void closeWhenSilentFor(int seconds) {
        channel().pipeline().addFirst(new ReadTimeoutHandler(seconds));
    }

    protected final String peerAddress() {
        return channel().remoteAddress() instanceof InetSocketAddress address
                ? new Address(address.getHostString(), address.getPort()).toString()
                : "a peer";
    }

    final void install(Channel opened, boolean dialled) {
        channel = opened;
        opened.pipeline()
                .addLast(
                        new FlushConsolidationHandler(WRITES_PER_FLUSH, true),
                        new FrameDecoder(peer == Frame.Role.DISPATCHER ? MAX_DISPATCHER_FRAME_BYTES : MAX_FRAME_BYTES),
                        new Handler(dialled));
    }

    private Channel channel() {
        return requireNonNull(channel);
    }

    private static String nameOf(Frame.Role role) {
        return role.name().toLowerCase(Locale.ROOT);
    }

    private final class Handler extends SimpleChannelInboundHandler<Frame> {
        private final boolean dialled;
        private @Nullable Future<?> greetingTimeout;

        Handler(boolean dialled) {
            this.dialled = dialled;
        }

        @Override
        public void channelActive(ChannelHandlerContext context) {
            greetingTimeout = context.executor()
                    .schedule(
                            () -> close("no greeting came within " + GREETING_SECONDS + " s"),
                            GREETING_SECONDS,
                            SECONDS);
            if (dialled) {
                send(hello());
            }
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, Frame frame) {
            if (closeReason != null) {
                return;
            }
            if (greeted) {
                received(frame);
                return;
            }
            Frame.Hello theirs = (Frame.Hello) frame;
            cancelGreetingTimeout();
            if (!dialled) {
                send(hello());
            }
            if (theirs.role() == peer) {
                greeted = true;
                opened(theirs);
            } else {
                close("it is a " + nameOf(theirs.role()) + ", not a " + nameOf(peer));
            }
        }

        @Override
        public void channelWritabilityChanged(ChannelHandlerContext context) {
            writabilityChanged(context.channel().isWritable());
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            close(cause instanceof ReadTimeoutException ? "it fell silent" : Loop.describe(cause));
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            cancelGreetingTimeout();
            closed(closeReason == null ? "it closed the connection" : closeReason);
        }

        private void cancelGreetingTimeout() {
            if (greetingTimeout != null) {
                greetingTimeout.cancel(false);
            }
        }
    }
}
