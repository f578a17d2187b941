package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.core.Payload;
import dev.hedgerow.dispatcher.pool.SharedLimit;
import dev.hedgerow.http.HttpStream;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.ThrottledLog;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * A request's body. What arrives before there is a stream to send it on is held. A body that is still arriving then flows
 * into that one stream, and may be kept as well, up to the replay limit. While all of it is held, it can be sent again.
 */
final class RequestBody {
    /**
     * Counts the memory that all the bodies of one pool hold together. Bodies have only a share of the bound on all
     * buffers, because holding a body is a choice: past that share it is left in its socket, and streamed.
     */
    static final class MemoryBudget {
        private final ThrottledLog log = new ThrottledLog(RequestBody.class);
        private final SharedLimit.Share bytes;
        private final BufferBudget buffers;

        MemoryBudget(SharedLimit.Share bytes, BufferBudget buffers) {
            this.buffers = buffers;
            this.bytes = bytes;
        }

        boolean isExceeded() {
            return bytes.isExceeded();
        }

        private void add(long change) {
            boolean wasExceeded = isExceeded();
            bytes.add(change);
            if (isExceeded() && !wasExceeded) {
                log.warning(() -> "request bodies fill their half of the bound on buffers, so no more are held for now;"
                        + " more memory (-Xmx) raises the bound");
            }
        }
    }

    /** How much of a streamed body is read before it has a stream to go to. */
    private static final int READ_AHEAD_BYTES = 64 << 10;

    private final MemoryBudget memory;
    private final int replayLimitBytes;
    private final Runnable onShed;

    private ByteBuf held = Unpooled.EMPTY_BUFFER;
    /** Null until the body is complete. */
    private @Nullable HttpHeaders trailers;

    private @Nullable HttpStream destination;
    /** Set while anything is held. */
    private BufferBudget.@Nullable Account account;

    /** Whether all that has come is held. */
    private boolean whole = true;

    private boolean sent;
    private boolean released;

    /** Makes an empty body. If the bound on all buffers needs its memory, {@code onShed} runs and must refuse the request. */
    RequestBody(MemoryBudget memory, int replayLimitBytes, Runnable onShed) {
        this.replayLimitBytes = replayLimitBytes;
        this.onShed = onShed;
        this.memory = memory;
    }

    boolean isComplete() {
        return trailers != null;
    }

    int heldBytes() {
        return held.readableBytes();
    }

    /** What is held. The caller must not change the buffer, and must retain it to keep it. */
    ByteBuf held() {
        return held;
    }

    /** Whether all that has come is held, so that it can be sent from its start. */
    boolean isWhole() {
        return whole;
    }

    /** Whether the body is whole, and within both the replay limit and the memory for bodies. */
    boolean mayBeKept() {
        return whole && heldBytes() <= replayLimitBytes && !(held.isReadable() && memory.isExceeded());
    }

    /** Whether a streamed body has somewhere to put more. One that is to be sent again is read for as long as it may be kept. */
    boolean hasRoom() {
        if (destination != null) {
            return destination.isWritable();
        }
        return (sent ? mayBeKept() : heldBytes() < READ_AHEAD_BYTES)
                && !memory.isExceeded()
                && !memory.buffers.isTight();
    }

    /** Holds or sends the next part of the body, and takes ownership of the buffer. */
    void add(ByteBuf data) {
        if (whole && !released) {
            hold(data);
        }
        if (destination == null) {
            data.release();
            return;
        }
        HttpStream stream = destination;
        if (!mayBeKept()) {
            stopKeeping();
        }
        stream.write(data);
        stream.flush();
    }

    void end(HttpHeaders lastFields) {
        trailers = lastFields;
        if (destination != null) {
            destination.end(lastFields);
        }
    }

    /**
     * Sends the body from its start, and flushes. If it is not complete, the rest follows on this stream.
     *
     * @param keep whether to go on holding a body that is not complete
     * @throws IllegalStateException unless the body {@linkplain #isWhole is whole}
     */
    void sendTo(HttpStream stream, boolean keep) {
        if (!whole) {
            throw new IllegalStateException("the start of the body is no longer held");
        }
        sent = true;
        if (held.isReadable()) {
            // A buffer that may yet grow, and so move, must not be shared with a write.
            stream.write(trailers == null && keep ? held.copy() : held.retainedDuplicate());
        }
        if (trailers != null) {
            stream.end(trailers);
            return;
        }
        destination = stream;
        if (!keep) {
            stopKeeping();
        }
        stream.flush();
    }

    /** Stops the flow into this stream, if that is where the body flows. */
    void stopSendingTo(HttpStream stream) {
        if (stream.equals(destination)) {
            destination = null;
        }
    }

    /** Frees what is held of a body that is flowing into a stream, because it will not be sent again. */
    void stopKeeping() {
        if (destination != null && trailers == null) {
            whole = false;
            dropHeld();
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

    /** Copies the data, because a small part would pin the whole buffer that it was read into. */
    private void hold(ByteBuf data) {
        int capacityBefore = held.capacity();
        if (account == null) {
            held = data.alloc().ioBuffer(data.readableBytes());
            account = memory.buffers.open(new HeldBytes());
        }
        held.writeBytes(data, data.readerIndex(), data.readableBytes());
        memory.add(held.capacity() - capacityBefore);
    }

    private void dropHeld() {
        if (account != null) {
            account.close();
            account = null;
        }
        memory.add(-held.capacity());
        held.release();
        held = Unpooled.EMPTY_BUFFER;
    }

    /** The held part of the body, as the bound on all buffers sees it. */
    private final class HeldBytes implements BufferBudget.Holder {
        @Override
        public long heldBytes() {
            return held.capacity();
        }

        /** Refuses the request, unless a backend has been sent it and may be working on it. */
        @Override
        public boolean shed() {
            if (sent) {
                return false;
            }
            onShed.run();
            return true;
        }
    }
}
