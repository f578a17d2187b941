package dev.hedgerow.wire;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.hedgerow.core.Payload;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.timeout.ReadTimeoutException;
import io.netty.handler.timeout.ReadTimeoutHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Locale;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * One end of a connection: the greeting, frames in and out, and one {@link #closed} with the reason. The side that
 * dials greets first, and the other answers even a peer of the wrong role, so that the peer can say what it reached.
 * The side that accepted logs a peer's fault here; the side that dialled is left to say what it was trying.
 */
public abstract class Connection {
    /** The largest frame that a dispatcher sends: a reply with several answers, or a setup with samples. */
    public static final int MAX_DISPATCHER_FRAME_BYTES = 16 << 20;

    /** How long a peer that pings may stay silent. */
    static final int SILENCE_SECONDS = 30;

    /** A payload, the longest list of eligible workers, and the other fields. */
    private static final int MAX_FRAME_BYTES = Payload.MAX_BYTES + (129 << 10);

    private static final ThrottledLog LOG = new ThrottledLog(Connection.class);
    private static final int GREETING_SECONDS = 5;
    private static final int LINGER_SECONDS = 1;

    private final Frame.Role peer;
    private final FrameBatcher outbox = new FrameBatcher();
    private @Nullable Channel channel;
    private boolean dialled;
    private boolean greeted;
    private boolean finishing;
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
        if (finishing) {
            return;
        }
        Channel open = channel();
        if (open.eventLoop().inEventLoop()) {
            outbox.add(frame);
        } else {
            ByteBuf bytes = open.alloc().ioBuffer();
            FrameCodec.write(frame, bytes);
            var unused = open.writeAndFlush(bytes, open.voidPromise());
        }
    }

    public final boolean isActive() {
        return channel().isActive() && !finishing;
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

    /** Closes the connection for a fault of the peer's, which is logged once. */
    public final void refuse(String reason) {
        if (closeReason == null && !dialled) {
            LOG.warning(() -> (greeted ? "disconnected " : "turned away ") + peerAddress() + ": " + reason);
        }
        close(reason);
    }

    /**
     * Sends and takes no more frames, and closes once the peer has read everything and closed its side. Closing at once
     * would turn the peer's next ping into a reset, which discards what is still on its way. Only on the loop.
     */
    public final void finish() {
        if (isActive()) {
            finishing = true;
            var unused = channel().writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(written -> {
                var unusedShutdown = ((DuplexChannel) channel()).shutdownOutput();
                var unusedTimer =
                        channel().eventLoop().schedule(() -> close("it was finished"), LINGER_SECONDS, SECONDS);
            });
        }
    }

    /** Roughly how much waits to be written, once the connection is not writable. */
    public final long unsentBytes() {
        return channel().bytesBeforeWritable();
    }

    protected final void pauseReading(boolean paused) {
        channel().config().setAutoRead(!paused);
    }

    protected final String peerAddress() {
        return channel().remoteAddress() instanceof InetSocketAddress address
                ? new Address(address.getHostString(), address.getPort()).toString()
                : "a peer";
    }

    final void install(Channel opened, boolean byDialling, Access access) {
        channel = opened;
        dialled = byDialling;
        opened.pipeline()
                .addLast(
                        outbox,
                        new FrameDecoder(peer == Frame.Role.DISPATCHER ? MAX_DISPATCHER_FRAME_BYTES : MAX_FRAME_BYTES),
                        new Handler(access));
    }

    private Channel channel() {
        return requireNonNull(channel);
    }

    private static String nameOf(Frame.Role role) {
        return role.name().toLowerCase(Locale.ROOT);
    }

    private final class Handler extends ChannelInboundHandlerAdapter {
        private final Access access;
        private @Nullable Future<?> greetingTimeout;

        Handler(Access access) {
            this.access = access;
        }

        @Override
        public void channelActive(ChannelHandlerContext context) {
            greetingTimeout = context.executor()
                    .schedule(
                            () -> refuse("no greeting came within " + GREETING_SECONDS + " s"),
                            GREETING_SECONDS,
                            SECONDS);
            if (dialled) {
                Token token = access.token();
                send(token == null ? hello() : hello().withToken(token.secret()));
            }
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object decoded) {
            Frame frame = (Frame) decoded;
            if (closeReason != null || finishing) {
                return;
            }
            if (greeted) {
                received(frame);
            } else if (frame instanceof Frame.Hello theirs) {
                greet(context, theirs);
            } else {
                refuse("it refused: " + ((Frame.Refuse) frame).reason());
            }
        }

        @Override
        public void channelWritabilityChanged(ChannelHandlerContext context) {
            writabilityChanged(context.channel().isWritable());
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            if (cause instanceof FrameCodec.UnknownVersion) {
                send(new Frame.Refuse(FrameCodec.UnknownVersion.KNOWN));
            }
            String reason = cause instanceof ReadTimeoutException ? "it fell silent" : Loop.describe(cause);
            // A reset is how a process that ends looks from here, and no fault.
            if (cause instanceof IOException) {
                close(reason);
            } else {
                refuse(reason);
            }
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            cancelGreetingTimeout();
            closed(closeReason != null ? closeReason : greeted ? "it closed the connection" : unanswered());
        }

        private String unanswered() {
            return "it closed the connection without a greeting; "
                    + (access.trust() == null ? "does it expect TLS?" : "does it speak TLS?");
        }

        private void greet(ChannelHandlerContext context, Frame.Hello theirs) {
            cancelGreetingTimeout();
            if (!dialled && !access.admits(theirs.token())) {
                String reason =
                        theirs.token().isEmpty() ? "a token is needed, and none was given" : "the token is wrong";
                send(new Frame.Refuse(reason));
                refuse(reason);
                return;
            }
            if (!dialled) {
                send(hello());
            }
            if (theirs.role() != peer) {
                refuse("it is a " + nameOf(theirs.role()) + ", not a " + nameOf(peer));
                return;
            }
            // A dispatcher always pings the workers that it dials.
            if (theirs.has(Frame.Trait.PINGS) || (!dialled && peer == Frame.Role.DISPATCHER)) {
                context.pipeline().addFirst(new ReadTimeoutHandler(SILENCE_SECONDS));
            }
            greeted = true;
            opened(theirs);
        }

        private void cancelGreetingTimeout() {
            if (greetingTimeout != null) {
                greetingTimeout.cancel(false);
            }
        }
    }
}
