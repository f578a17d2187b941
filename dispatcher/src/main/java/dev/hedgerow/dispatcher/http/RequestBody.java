package dev.hedgerow.dispatcher.http;

import dev.hedgerow.core.Payload;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.LastHttpContent;
import org.jspecify.annotations.Nullable;

/**
 * A request's body. What comes before there is a connection to send it on is held. A body that is whole by then can be
 * sent any number of times; any other goes on streaming into that one connection.
 */
final class RequestBody {
    /** The bytes that all bodies of a door hold together. */
    static final class Account {
        private final long mostBytes;
        private long bytes;

        Account(long mostBytes) {
            this.mostBytes = mostBytes;
        }

        boolean isOverdrawn() {
            return bytes > mostBytes;
        }
    }

    /** How much of a streamed body is read ahead. */
    private static final int AHEAD_BYTES = 64 << 10;

    private final boolean chunked;
    private final Account account;
    private ByteBuf held = Unpooled.EMPTY_BUFFER;
    /** Null until the body is whole. */
    private @Nullable HttpHeaders trailers;

    private @Nullable BackendConnection stream;
    private boolean released;

    RequestBody(boolean chunked, Account account) {
        this.chunked = chunked;
        this.account = account;
    }

    boolean isWhole() {
        return trailers != null;
    }

    int heldBytes() {
        return held.readableBytes();
    }

    /** Whether a streamed body has somewhere to put more. */
    boolean hasRoom() {
        return stream == null ? heldBytes() < AHEAD_BYTES : stream.isWritable();
    }

    /** Takes over the piece. */
    void add(HttpContent piece) {
        if (piece instanceof LastHttpContent last) {
            trailers = last.trailingHeaders();
        }
        ByteBuf data = piece.content();
        if (stream != null) {
            send(data, stream);
            return;
        }
        if (data.isReadable() && !released) {
            // A copy, since a small piece would pin the whole buffer that it was read into.
            held = held.isReadable() ? held : data.alloc().ioBuffer(data.readableBytes());
            account.bytes += data.readableBytes();
            held.writeBytes(data);
        }
        data.release();
    }

    void sendTo(BackendConnection connection) {
        send(held.retainedDuplicate(), connection);
        if (!isWhole()) {
            dropHeld();
            stream = connection;
        }
    }

    Payload toPayload() {
        return held.isReadable() ? Payload.copyOf(held.nioBuffer()) : Payload.EMPTY;
    }

    /** Whatever else comes is dropped. */
    void release() {
        released = true;
        stream = null;
        dropHeld();
    }

    private void dropHeld() {
        account.bytes -= heldBytes();
        held.release();
        held = Unpooled.EMPTY_BUFFER;
    }

    private void send(ByteBuf data, BackendConnection connection) {
        if (!chunked) {
            connection.write(data);
        } else {
            Chunks.write(data, connection.allocator(), connection::write);
            if (trailers != null) {
                connection.write(Chunks.end(trailers, connection.allocator()));
            }
        }
        connection.flush();
    }
}
