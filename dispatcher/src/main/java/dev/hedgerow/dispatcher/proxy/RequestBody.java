package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.core.Payload;
import dev.hedgerow.http.HttpStream;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * A request's body. What arrives before there is a stream to send it on is held. A body that is complete by then can be
 * sent any number of times, and any other goes on flowing into that one stream.
 */
final class RequestBody {
    /** Counts the bytes that all the bodies of one frontend hold together. */
    static final class MemoryBudget {
        private final long maxBytes;
        private long bytes;

        MemoryBudget(long maxBytes) {
            this.maxBytes = maxBytes;
        }

        boolean isExceeded() {
            return bytes > maxBytes;
        }
    }

    /** How much of a streamed body is read before it has a stream to go to. */
    private static final int READ_AHEAD_BYTES = 64 << 10;

    private final MemoryBudget memory;

    private ByteBuf held = Unpooled.EMPTY_BUFFER;
    /** Null until the body is complete. */
    private @Nullable HttpHeaders trailers;

    private @Nullable HttpStream destination;
    private boolean released;

    RequestBody(MemoryBudget memory) {
        this.memory = memory;
    }

    boolean isComplete() {
        return trailers != null;
    }

    int heldBytes() {
        return held.readableBytes();
    }

    /** Whether a streamed body has somewhere to put more. */
    boolean hasRoom() {
        return destination == null ? heldBytes() < READ_AHEAD_BYTES : destination.isWritable();
    }

    /** Holds or sends the next part of the body, and takes ownership of the buffer. */
    void add(ByteBuf data) {
        if (destination != null) {
            destination.write(data);
            destination.flush();
            return;
        }
        if (!released) {
            // The data is copied, because a small part would pin the whole buffer that it was read into.
            held = held.isReadable() ? held : data.alloc().ioBuffer(data.readableBytes());
            memory.bytes += data.readableBytes();
            held.writeBytes(data);
        }
        data.release();
    }

    void end(HttpHeaders lastFields) {
        trailers = lastFields;
        if (destination != null) {
            destination.end(lastFields);
        }
    }

    /**
     * Sends what is held, and flushes. If the body is not complete, the rest follows on this stream and nothing stays
     * held.
     */
    void sendTo(HttpStream stream) {
        if (held.isReadable()) {
            stream.write(held.retainedDuplicate());
        }
        if (trailers != null) {
            stream.end(trailers);
        } else {
            stream.flush();
            dropHeld();
            destination = stream;
        }
    }

    Payload toPayload() {
        return held.isReadable() ? Payload.copyOf(held.nioBuffer()) : Payload.EMPTY;
    }

    /** Frees what is held, and drops whatever else arrives. */
    void release() {
        released = true;
        destination = null;
        dropHeld();
    }

    private void dropHeld() {
        memory.bytes -= heldBytes();
        held.release();
        held = Unpooled.EMPTY_BUFFER;
    }
}
