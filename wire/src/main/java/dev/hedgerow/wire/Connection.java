package dev.hedgerow.wire;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.hedgerow.core.Payload;
import dev.hedgerow.core.annotation.Internal;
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
 * One end of a connection in Hedgerow's TCP protocol. It exchanges the greetings, sends and receives frames, and
 * reports the end once, through {@link #closed}. A subclass supplies one role's behaviour. Its callbacks run on the
 * event loop, and so must calls to {@link #close}, {@link #refuse} and {@link #finish}.
 *
 * <p>The side that dials greets first. The other side answers even a peer of the wrong role, so that the peer can say
 * what it reached. The side that accepted logs a peer's fault here. The side that dialled leaves that to its subclass,
 * which knows what it was trying to do.
 */
@Internal
public abstract class Connection {
    /** The largest frame that a dispatcher sends: a reply with several answers, or a setup with samples. */
    public static final int MAX_DISPATCHER_FRAME_BYTES = 16 << 20;

    /** How long a peer that sends pings may stay silent before it is disconnected. */
    static final int MAX_SILENCE_SECONDS = 30;

    /**
     * The largest frame that a client or worker sends: a payload, the longest list of eligible workers, and the other
     * fields.
     */
    private static final int MAX_FRAME_BYTES = Payload.MAX_BYTES + (129 << 10);

    private static final ThrottledLog LOG = new ThrottledLog(Connection.class);
    private static final int GREETING_TIMEOUT_SECONDS = 5;
    private static final int LINGER_SECONDS = 1;

    private final Frame.Role peerRole;
    private final FrameBatcher batcher = new FrameBatcher();
    private @Nullable Channel channel;
    private boolean dialled;
    private boolean greeted;
    private boolean finishing;
    private @Nullable String closeReason;

    /** Makes an end that is not connected yet, and that will refuse a peer of any other role. */
    protected Connection(Frame.Role peerRole) {
        this.peerRole = peerRole;
    }

    /** Returns the greeting that this side sends. */
    protected abstract Frame.Hello hello();

    /** Called when both sides have greeted, and so before the first frame is {@link #received}. */
    protected void opened(Frame.Hello theirs) {}

    /** Called when the peer is turned away because its greeting lacks the right token. */
    protected void tokenRefused() {}

    /** Is called when an accepted connection is closed at once, because its port has too many. */
    protected void turnedAway() {}

    /** Called for each frame that follows the greeting, until this side closes or finishes the connection. */
    protected abstract void received(Frame frame);

    /** Called once when the connection has ended or could not be made, whether or not it was ever {@link #opened}. */
    protected void closed(String reason) {}

    /**
     * Called when the peer has fallen behind in reading or has caught up, possibly from within {@link #send}. A side
     * that only answers calls {@link #pauseReading} here, which bounds what it has to buffer.
     */
    protected void writabilityChanged(boolean writable) {}

    /** Sends a frame, from any thread. Frames that are sent in one pass of the event loop leave in one write. */
    public final void send(Frame frame) {
        if (finishing) {
            return;
        }
        Channel open = channel();
        if (open.eventLoop().inEventLoop()) {
            batcher.add(frame);
        } else {
            ByteBuf bytes = open.alloc().ioBuffer();
            FrameCodec.write(frame, bytes);
            var unused = open.writeAndFlush(bytes, open.voidPromise());
        }
    }

    /** Returns whether frames can still be sent: the socket is open, and {@link #finish} has not been called. */
    public final boolean isActive() {
        return channel().isActive() && !finishing;
    }

    /** Returns whether what waits to be written is below the socket's high-water mark. */
    public final boolean isWritable() {
        return channel().isWritable();
    }

    /**
     * Closes the connection at once. Frames that were sent before still leave, if the peer has room for them. The first
     * reason given is the one that {@link #closed} gets.
     */
    public final void close(String reason) {
        if (closeReason == null) {
            closeReason = reason;
        }
        var unused = channel().close();
    }

    /**
     * Closes the connection for a fault of the peer's. If this side accepted the connection, the fault is logged once.
     */
    public final void refuse(String reason) {
        if (closeReason == null && !dialled) {
            LOG.warning(() -> (greeted ? "disconnected " : "turned away ") + peerAddress() + ": " + reason);
        }
        close(reason);
    }

    /**
     * Closes the connection gracefully: it sends and takes no more frames, and closes once the peer has read everything
     * and closed its side. Closing at once would turn the peer's next ping into a reset, which discards what is still
     * on its way.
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

    /** Returns roughly how many bytes wait to be written, or 0 while the connection is writable. */
    public final long unsentBytes() {
        return channel().bytesBeforeWritable();
    }

    /** Stops or resumes reading from the socket, so that TCP holds the peer back. */
    protected final void pauseReading(boolean paused) {
        channel().config().setAutoRead(!paused);
    }

    /** Returns the peer's address for use in messages. */
    protected final String peerAddress() {
        return channel().remoteAddress() instanceof InetSocketAddress address
                ? new Address(address.getHostString(), address.getPort()).toString()
                : "a peer";
    }

    /** Attaches this end to a new channel, and gives that channel the protocol's handlers. */
    final void install(Channel opened, boolean byDialling, Access access, BufferBudget buffers) {
        channel = opened;
        dialled = byDialling;
        FrameDecoder decoder =
                new FrameDecoder(peerRole == Frame.Role.DISPATCHER ? MAX_DISPATCHER_FRAME_BYTES : MAX_FRAME_BYTES);
        opened.pipeline().addLast(batcher, decoder, new InboundHandler(access));
        // A client has only the one connection that it dialled, and that is bounded by itself.
        if (!byDialling || peerRole != Frame.Role.DISPATCHER) {
            buffers.open(new Buffers(decoder)).closeWith(opened);
        }
    }

    private Channel channel() {
        return requireNonNull(channel);
    }

    private static String nameOf(Frame.Role role) {
        return role.name().toLowerCase(Locale.ROOT);
    }

    /** The frames that this connection has yet to send, and the one that it has partly read. */
    private final class Buffers implements BufferBudget.Holder {
        private final FrameDecoder decoder;

        Buffers(FrameDecoder decoder) {
            this.decoder = decoder;
        }

        @Override
        public long heldBytes() {
            return BufferBudget.heldBy(channel()) + decoder.bufferedBytes();
        }

        @Override
        public boolean shed() {
            if (dialled) {
                // Dropping a worker would fail the jobs of all clients, and one that lags gets no more copies anyway.
                return false;
            }
            refuse("it is behind in reading or sending, and the memory for buffers is used up");
            // This bypasses the TLS handler, which would keep the buffers while it waits to send its close_notify.
            var unused = channel().pipeline().firstContext().close();
            return true;
        }
    }

    /** Runs the greeting, and then turns Netty's events into the connection's callbacks. */
    private final class InboundHandler extends ChannelInboundHandlerAdapter {
        private final Access access;
        private @Nullable Future<?> greetingTimeout;

        InboundHandler(Access access) {
            this.access = access;
        }

        @Override
        public void channelActive(ChannelHandlerContext context) {
            greetingTimeout = context.executor()
                    .schedule(
                            () -> refuse("no greeting came within " + GREETING_TIMEOUT_SECONDS + " s"),
                            GREETING_TIMEOUT_SECONDS,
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
            // A peer that exits resets its connections, so an I/O error is not logged as its fault.
            if (cause instanceof IOException) {
                close(reason);
            } else {
                refuse(reason);
            }
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            cancelGreetingTimeout();
            closed(closeReason != null ? closeReason : greeted ? "it closed the connection" : closedBeforeGreeting());
        }

        private String closedBeforeGreeting() {
            return "it closed the connection without a greeting; "
                    + (access.trust() == null ? "does it expect TLS?" : "does it speak TLS?");
        }

        /** Checks the peer's token and role, and answers its greeting if this side accepted the connection. */
        private void greet(ChannelHandlerContext context, Frame.Hello theirs) {
            cancelGreetingTimeout();
            if (!dialled && !access.admits(theirs.token())) {
                String reason =
                        theirs.token().isEmpty() ? "a token is needed, and none was given" : "the token is wrong";
                tokenRefused();
                send(new Frame.Refuse(reason));
                refuse(reason);
                return;
            }
            if (!dialled) {
                send(hello());
            }
            if (theirs.role() != peerRole) {
                refuse("it is a " + nameOf(theirs.role()) + ", not a " + nameOf(peerRole));
                return;
            }
            // Silence means a lost peer only if that peer pings. A dispatcher always pings the workers that it dials.
            if (theirs.has(Frame.Trait.PINGS) || (!dialled && peerRole == Frame.Role.DISPATCHER)) {
                context.pipeline().addFirst(new ReadTimeoutHandler(MAX_SILENCE_SECONDS));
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
