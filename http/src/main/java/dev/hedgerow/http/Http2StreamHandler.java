package dev.hedgerow.http;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.wire.BufferBudget;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFuture;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2Stream;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What the server's and the client's side of an HTTP/2 stream share: bodies, trailers and flow control, as the receiver of
 * the stream's frames. Whatever arrives is delivered at once, and a pause only stops the window from being refilled. So
 * nothing waits here for a reset to overtake it.
 */
abstract class Http2StreamHandler implements HttpStream, BufferBudget.Holder {
    private final Http2Codec codec;
    private final BufferBudget buffers;

    /** Null until a client's stream sends its head. */
    private @Nullable Http2Stream stream;

    private @Nullable Http2StreamWriter writer;
    private BufferBudget.@Nullable Account account;
    /** The head, until it is known whether anything follows it. */
    private @Nullable Http2HeaderList heldHead;

    private boolean headReceived;
    private boolean peerEnded;
    private boolean paused;
    /** Whether a frame has come in the connection's current read. */
    private boolean reading;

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

    /** Makes sure that the stream is open for this head, or returns false if the head must not be sent. */
    abstract boolean prepareHead(Http2HeaderList list);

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
        return !over && (writer == null || writer.isWritable());
    }

    @Override
    public final void setPaused(boolean pause) {
        if (!over && paused != pause) {
            paused = pause;
            refillWindow();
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
            writer.dropHeldData();
        }
        return true;
    }

    final void holdHead(Http2HeaderList list) {
        heldHead = list;
    }

    /** Whether the peer takes a header list of this size. One that it does not take could end the whole connection. */
    final boolean fitsPeer(Http2HeaderList list) {
        return list.bytes() <= codec.peerHeaderListBytes();
    }

    /** Ends this side's message in as few frames as it can, and returns the last write, or null if the stream broke. */
    final @Nullable ChannelFuture sendEnd(HttpHeaders trailers) {
        Http2HeaderList head = heldHead;
        ChannelFuture last;
        if (head != null && trailers.isEmpty()) {
            heldHead = null;
            if (!prepareHead(head)) {
                return null;
            }
            last = writer().writeHeaders(head, true);
        } else if (!sendHeldHead()) {
            return null;
        } else if (trailers.isEmpty()) {
            last = writer().writeLastData();
        } else {
            Http2HeaderList list = Http2HeaderList.ofTrailers(trailers);
            if (!fitsPeer(list)) {
                breakLater(StreamFailure.error(
                        "the trailers are over its limit of " + codec.peerHeaderListBytes() + " bytes"));
                return null;
            }
            writer().writeHeldData();
            last = writer().writeHeaders(list, true);
        }
        flushConnection();
        return last;
    }

    /** Sends a header list that does not end the stream. */
    final void sendHeaders(Http2HeaderList list) {
        var unused = writer().writeHeaders(list, false);
    }

    /** Sends RST_STREAM, unless the stream has closed or has never been opened. Frames that wait for a window are dropped. */
    final void sendReset(Http2Error code) {
        if (isOpen()) {
            codec.sendReset(id(), code);
        }
    }

    /** Whether the stream exists on its connection. */
    final boolean isOpen() {
        return stream != null && stream.state() != Http2Stream.State.CLOSED;
    }

    /** Whether the last frame of this side's message has been given its turn on the connection. */
    final boolean isHalfClosedLocally() {
        return requireNonNull(stream).state() == Http2Stream.State.HALF_CLOSED_LOCAL;
    }

    final int id() {
        return requireNonNull(stream).id();
    }

    final void flushConnection() {
        codec.flushSoon();
    }

    // What the codec reports. A listener that throws breaks its own stream, and not the connection.

    final void opened(Http2Stream opened) {
        stream = opened;
        writer = new Http2StreamWriter(codec, opened, this);
        account = buffers.open(this);
    }

    /** Notes that a frame has come, and returns whether it is the stream's first in the current read. */
    final boolean joinRead() {
        if (reading) {
            return false;
        }
        reading = true;
        progressed();
        return true;
    }

    final void readHeaders(Http2Headers list, boolean endsStream) {
        peerEnded = endsStream;
        try {
            deliverHeaders(list);
        } catch (RuntimeException e) {
            breakAfter(e);
        }
    }

    final void readData(ByteBuf data, boolean endsStream) {
        peerEnded = endsStream;
        try {
            deliverData(data);
        } catch (RuntimeException e) {
            breakAfter(e);
        }
        refillWindow();
    }

    final void readReset(long code) {
        try {
            receiveReset(code);
        } catch (RuntimeException e) {
            breakAfter(e);
        }
    }

    /** Fails the stream, which the codec then resets. Netty's words may quote what the peer sent, so they are not passed on. */
    final void readError(Http2Exception error) {
        if (error instanceof Http2Exception.HeaderListSizeException) {
            fail(oversized());
        } else {
            fail(StreamFailure.malformed(
                    String.valueOf(error.getMessage()).contains("content-length")
                            ? "its body does not have its stated length"
                            : "its message breaks the rules of HTTP/2 (" + error.error() + ")"));
        }
    }

    final void readComplete() {
        reading = false;
        tellListener(StreamListener::onReadComplete);
    }

    final void turnedWritable() {
        requireNonNull(account).noteCaughtUp();
        tellListener(StreamListener::onWritable);
    }

    final void streamClosed() {
        requireNonNull(account).close();
        closed();
    }

    static StreamFailure oversized() {
        return StreamFailure.malformed("its headers or trailers are over " + Http1Syntax.MAX_HEADER_BYTES + " bytes");
    }

    private void deliverHeaders(Http2Headers list) {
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
    private void deliverData(ByteBuf data) {
        if (!headReceived && !over) {
            breakNow(Http2Error.PROTOCOL_ERROR, StreamFailure.malformed("it sent a body before its head"));
        }
        StreamListener receiver = listener();
        if (receiver != null && data.isReadable()) {
            receiveData(
                    receiver,
                    codec.context().alloc().ioBuffer(data.readableBytes()).writeBytes(data));
        }
        if (peerEnded && !over) {
            receiveEnd(EmptyHttpHeaders.INSTANCE);
        }
    }

    /** Sends the head if it is still held, and returns false if that has broken the stream. */
    private boolean sendHeldHead() {
        Http2HeaderList head = heldHead;
        if (head != null) {
            heldHead = null;
            if (prepareHead(head)) {
                sendHeaders(head);
            }
        }
        return !over && stream != null;
    }

    private Http2StreamWriter writer() {
        return requireNonNull(writer);
    }

    private void refillWindow() {
        if (!paused && stream != null) {
            codec.refillWindow(stream);
        }
    }

    private void tellListener(Consumer<StreamListener> event) {
        StreamListener receiver = listener();
        try {
            if (receiver != null) {
                event.accept(receiver);
            }
        } catch (RuntimeException e) {
            breakAfter(e);
        }
    }

    private void breakAfter(RuntimeException fault) {
        breakNow(Http2Error.INTERNAL_ERROR, StreamFailure.of(fault));
    }
}
