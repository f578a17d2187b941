package dev.hedgerow.core;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The immutable bytes of a job or of an answer, at most {@link #MAX_BYTES}. Hedgerow never looks into them. */
public final class Payload {
    public static final int MAX_BYTES = 1 << 20;
    public static final Payload EMPTY = new Payload(new byte[0]);

    private final byte[] bytes;

    private Payload(byte[] bytes) {
        this.bytes = bytes;
    }

    /** Creates a payload from a copy of the array. */
    public static Payload of(byte[] bytes) {
        return copyOf(ByteBuffer.wrap(bytes));
    }

    /** Creates a payload from a copy of the buffer's remaining bytes, and moves the buffer's position past them. */
    public static Payload copyOf(ByteBuffer source) {
        if (source.remaining() > MAX_BYTES) {
            throw new IllegalArgumentException(
                    "a payload of " + source.remaining() + " bytes is over the limit of " + MAX_BYTES);
        }
        byte[] bytes = new byte[source.remaining()];
        source.get(bytes);
        return new Payload(bytes);
    }

    public int length() {
        return bytes.length;
    }

    /** Returns a copy of the bytes. */
    public byte[] toByteArray() {
        return bytes.clone();
    }

    /** Returns a read-only view of the bytes, without copying them. */
    public ByteBuffer asBuffer() {
        return ByteBuffer.wrap(bytes).asReadOnlyBuffer();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Payload that && Arrays.equals(bytes, that.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }

    @Override
    public String toString() {
        return "Payload[" + bytes.length + " bytes]";
    }
}
