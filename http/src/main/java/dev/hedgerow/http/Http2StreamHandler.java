package dev.hedgerow.http;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.wire.BufferBudget;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.DefaultHttp2ResetFrame;
import io.netty.handler.codec.http2.Http2DataFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import io.netty.handler.codec.http2.Http2ResetFrame;
import io.netty.handler.codec.http2.Http2Stream;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.handler.codec.http2.Http2StreamChannelOption;
import io.netty.handler.codec.http2.Http2StreamFrame;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/**
 * What the server's and the client's side of an HTTP/2 stream share: bodies, trailers and flow control, as the handler of
 * the stream's channel. Whatever arrives is delivered at once, and a pause only stops the window from being refilled. So
 * nothing waits here for a reset to overtake it.
 */
abstract class Http2StreamHandler extends ChannelInboundHandlerAdapter implements HttpStream, BufferBudget.Holder {
    private final Http2Codec codec;
    private final BufferBudget buffers;

    /** Null until a client's stream sends its head. */
    private @Nullable Http2StreamChannel channel;

    private @Nullable Http2StreamWriter writer;
    private BufferBudget.@Nullable Account account;
    /** The head, until it is known whether anything follows it. */
    private @Nullable Http2Headers heldHead;

    private boolean headReceived;
    private boolean peerEnded;
    private boolean paused;
    private boolean over;

    Http2StreamHandler(Http2Codec codec, BufferBudget buffers) {
        this.codec = codec;
        this.buffers = buffers;
    }

    /** Who hears of the peer's message, or null if nobody does. */
    abstract @Nullable StreamListener listener();

    /** Takes a head from the peer, and returns false if it is an interim one, so that another is to come. */
    abstract boolean receiveHead(Http2Headers list, boolean endsStream);

    /** Takes the end of the peer's message. */
    abstract void receiveEnd(HttpHeaders trailers);

    /** Takes the peer's RST_STREAM. */
    abstract void receiveReset(long code);

    /** Resets a stream that its user has just given something unsendable, and tells the listener once that call is over. */
    abstract void breakLater(StreamFailure failure);

    /** Resets the stream because of something that its user did not do, and tells the listener. */
    abstract void breakNow(Http2Error code, StreamFailure failure);

    /** Makes the stream be over, and tells its listener why. It sends nothing. */
    abstract void fail(StreamFailure failure);

    /** Is told that the stream no longer exists on its connection. */
    abstract void closed();

    /** Makes sure that the stream has a channel for this head, or returns false if the head must not be sent. */
    abstract boolean prepareHead(Http2Headers list);

    /** Passes a piece of the peer's body to the listener. */
    void receiveData(StreamListener receiver, ByteBuf data) {
        receiver.onData(data);
    }

    /** Whether a small piece of the body may leave now in a frame of its own. If not, it waits for more. */
    boolean takesSmallFrame(int bytes) {
        return true;
    }

    /** Is called whenever a frame has come or left. */
    void progressed() {}

    @Override
    public void write(ByteBuf data) {
        if (over || !data.isReadable() || !sendHeldHead()) {
            data.release();
        } else {
            writer().writeData(data);
        }
    }

    @Override
    public final void flush() {
        if (!over && sendHeldHead()) {
            if (hasHeldData() && takesSmallFrame(writer().heldDataBytes())) {
                writer().writeHeldData();
            }
            flushConnection();
        }
    }

    @Override
    public final boolean isWritable() {
        return !over && (channel == null || channel.isWritable());
    }

    @Override
    public final void setPaused(boolean pause) {
        if (!over && paused != pause) {
            paused = pause;
            applyPause();
            progressed();
        }
    }

    @Override
    public long heldBytes() {
        return writer == null ? 0 : writer.unsentBytes();
    }

    // What the two sides use.

    final boolean isOver() {
        return over;
    }

    final boolean isPaused() {
        return paused;
    }

    final boolean hasPeerEnded() {
        return peerEnded;
    }

    final boolean hasUnsentFrames() {
        return writer != null && writer.hasUnsentFrames();
    }

    final boolean hasHeldData() {
        return writer != null && writer.heldDataBytes() > 0;
    }

    /** Marks the stream as over, and returns false if it already was. What the peer still sends is read and dropped. */
    final boolean finish() {
        if (over) {
            return false;
        }
        setPaused(false);
        over = true;
        heldHead = null;
        if (writer != null) {
            writer.takeHeldData().release();
        }
        return true;
    }

    final void holdHead(Http2Headers list) {
        heldHead = list;
    }

    /** Whether the peer takes a header list of this size. One that it does not take could end the whole connection. */
    final boolean fitsPeer(Http2Headers list) {
        return Http2Fields.listBytes(list) <= codec.peerHeaderListBytes();
    }

    /** Ends this side's message in as few frames as it can, and returns the last write, or null if the stream broke. */
    final @Nullable ChannelFuture sendEnd(HttpHeaders trailers) {
        Http2Headers head = heldHead;
        Http2StreamFrame last;
        if (head != null && trailers.isEmpty()) {
            heldHead = null;
            if (!prepareHead(head)) {
                return null;
            }
            last = new DefaultHttp2HeadersFrame(head, true);
        } else if (!sendHeldHead()) {
            return null;
        } else if (trailers.isEmpty()) {
            last = new DefaultHttp2DataFrame(writer().takeHeldData(), true);
        } else {
            Http2Headers list = Http2Fields.write(trailers);
            if (!fitsPeer(list)) {
                breakLater(StreamFailure.error(
                        "the trailers are over its limit of " + codec.peerHeaderListBytes() + " bytes"));
                return null;
            }
            writer().writeHeldData();
            last = new DefaultHttp2HeadersFrame(list, true);
        }
        ChannelFuture written = writer().write(last);
        flushConnection();
        return written;
    }

    final void send(Http2StreamFrame frame) {
        var unused = writer().write(frame);
    }

    /** Sends RST_STREAM, unless the stream has closed or has never been opened. Frames that wait for a window are dropped. */
    final void sendReset(Http2Error code) {
        if (isOpen()) {
            var unused = requireNonNull(channel).write(new DefaultHttp2ResetFrame(code));
            flushConnection();
        }
    }

    /** Whether the stream exists on its connection. */
    final boolean isOpen() {
        return channel != null && channel.isOpen();
    }

    /** Whether the last frame of this side's message has been given its turn on the connection. */
    final boolean isHalfClosedLocally() {
        return requireNonNull(channel).stream().state() == Http2Stream.State.HALF_CLOSED_LOCAL;
    }

    final int id() {
        return requireNonNull(channel).stream().id();
    }

    final void flushConnection() {
        requireNonNull(channel).parent().flush();
    }

    // What Netty reports.

    @Override
    public final void handlerAdded(ChannelHandlerContext context) {
        channel = (Http2StreamChannel) context.channel();
        // Netty would otherwise answer the peer's reset with another, if that made a write fail.
        channel.config().setAutoClose(false);
        writer = new Http2StreamWriter(channel, this::progressed);
        account = buffers.open(this);
        if (paused) {
            applyPause();
        }
    }

    @Override
    public final void channelRead(ChannelHandlerContext context, Object frame) {
        try {
            progressed();
            if (frame instanceof Http2HeadersFrame headers) {
                peerEnded = headers.isEndStream();
                readHeaders(headers.headers());
            } else if (frame instanceof Http2DataFrame data) {
                peerEnded = data.isEndStream();
                readData(context, data.content());
            }
        } finally {
            ReferenceCountUtil.release(frame);
        }
    }

    @Override
    public final void channelReadComplete(ChannelHandlerContext context) {
        StreamListener receiver = listener();
        if (receiver != null) {
            receiver.onReadComplete();
        }
    }

    @Override
    public final void channelWritabilityChanged(ChannelHandlerContext context) {
        if (context.channel().isWritable()) {
            requireNonNull(account).noteCaughtUp();
            StreamListener receiver = listener();
            if (receiver != null) {
                receiver.onWritable();
            }
        }
    }

    @Override
    public final void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof Http2ResetFrame reset) {
            receiveReset(reset.errorCode());
        }
        ReferenceCountUtil.release(event);
    }

    /** Fails the stream. Netty's words are not passed on, because they may quote what the peer sent. */
    @Override
    public final void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (cause instanceof Http2Exception.HeaderListSizeException) {
            fail(oversized());
        } else if (cause instanceof Http2Exception error) {
            // Netty sends the reset.
            fail(StreamFailure.malformed(
                    String.valueOf(error.getMessage()).contains("content-length")
                            ? "its body does not have its stated length"
                            : "its message breaks the rules of HTTP/2 (" + error.error() + ")"));
        } else {
            breakNow(Http2Error.INTERNAL_ERROR, StreamFailure.of(cause));
        }
    }

    @Override
    public final void channelInactive(ChannelHandlerContext context) {
        requireNonNull(account).close();
        closed();
    }

    static StreamFailure oversized() {
        return StreamFailure.malformed("its headers or trailers are over " + Http1Syntax.MAX_HEADER_BYTES + " bytes");
    }

    private void readHeaders(Http2Headers list) {
        if (over) {
            return;
        }
        if (!headReceived) {
            headReceived = receiveHead(list, peerEnded);
            if (peerEnded && !over) {
                receiveEnd(EmptyHttpHeaders.INSTANCE);
            }
        } else if (Http2Fields.isOversized(list)) {
            breakNow(Http2Error.PROTOCOL_ERROR, oversized());
        } else {
            receiveEnd(Http2Fields.readTrailers(list));
        }
    }

    /** Delivers a copy. A slice would keep the whole read buffer alive, with the frames of other streams in it. */
    private void readData(ChannelHandlerContext context, ByteBuf data) {
        if (!headReceived && !over) {
            breakNow(Http2Error.PROTOCOL_ERROR, StreamFailure.malformed("it sent a body before its head"));
        }
        StreamListener receiver = listener();
        if (receiver != null && data.isReadable()) {
            receiveData(receiver, context.alloc().ioBuffer(data.readableBytes()).writeBytes(data));
        }
        if (peerEnded && !over) {
            receiveEnd(EmptyHttpHeaders.INSTANCE);
        }
    }

    /** Sends the head if it is still held, and returns false if that has broken the stream. */
    private boolean sendHeldHead() {
        Http2Headers head = heldHead;
        if (head != null) {
            heldHead = null;
            if (prepareHead(head)) {
                send(new DefaultHttp2HeadersFrame(head));
            }
        }
        return !over && channel != null;
    }

    private Http2StreamWriter writer() {
        return requireNonNull(writer);
    }

    private void applyPause() {
        if (channel != null) {
            channel.config().setOption(Http2StreamChannelOption.AUTO_STREAM_FLOW_CONTROL, !paused);
        }
    }
}
