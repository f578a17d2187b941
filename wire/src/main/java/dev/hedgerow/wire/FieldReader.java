package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.draw.DrawKey;
import io.netty.buffer.ByteBuf;
import java.nio.DoubleBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Reads the fields that a {@link FieldWriter} wrote. It allocates only for bytes that are really in the frame, so a
 * false length cannot exhaust the heap. Reading past the end throws {@link IndexOutOfBoundsException}, and a bad value
 * {@link IllegalArgumentException}.
 */
record FieldReader(ByteBuf in) {
    /** Returns whether the frame goes on. An older peer's frame ends before the fields that were added since. */
    boolean hasMore() {
        return in.isReadable();
    }

    int u8() {
        return in.readUnsignedByte();
    }

    int i16() {
        return in.readShort();
    }

    int i32() {
        return in.readInt();
    }

    long i64() {
        return in.readLong();
    }

    double f64() {
        return in.readDouble();
    }

    /** Reads a 32-bit number that must not be negative. */
    int count() {
        return (int) notNegative(i32());
    }

    /** Reads a 64-bit duration that must not be negative. */
    long nanos() {
        return notNegative(i64());
    }

    boolean flag() {
        return u8() != 0;
    }

    /** Reads a byte, and returns the value at that index. */
    <T> T code(List<T> values) {
        int code = u8();
        if (code >= values.size()) {
            throw new IllegalArgumentException("code " + code + " is none of " + values);
        }
        return values.get(code);
    }

    /**
     * Reads a 32-bit mask, and returns the values whose bits are set. Bits that this release does not know are ignored.
     */
    <T> Set<T> bits(List<T> values) {
        int bits = i32();
        return IntStream.range(0, values.size())
                .filter(bit -> (bits & 1 << bit) != 0)
                .mapToObj(values::get)
                .collect(Collectors.toUnmodifiableSet());
    }

    String text() {
        return in.readSlice(in.readUnsignedShort()).toString(UTF_8);
    }

    Payload payload() {
        int length = count();
        return length == 0 ? Payload.EMPTY : Payload.copyOf(in.readSlice(length).nioBuffer());
    }

    double[] doubles() {
        int count = count();
        DoubleBuffer bytes = in.readSlice((int) Math.min(Integer.MAX_VALUE, (long) count * Double.BYTES))
                .nioBuffer()
                .asDoubleBuffer();
        double[] values = new double[count];
        bytes.get(values);
        return values;
    }

    /** Reads a count, and then that many elements. */
    <T> List<T> list(Supplier<T> element) {
        List<T> list = new ArrayList<>();
        for (int left = count(); left > 0; left--) {
            list.add(element.get());
        }
        return list;
    }

    Frame.Occupancy occupancy() {
        return new Frame.Occupancy(count(), count());
    }

    ReleaseReport release() {
        return new ReleaseReport(flag(), nanos(), nanos(), nanos(), hasMore() ? nanos() : 0, hasMore() ? nanos() : 0);
    }

    JobRequest request() {
        return new JobRequest(new DrawKey(i64(), i32(), i64()), f64(), nanos(), flag(), payload());
    }

    Terms terms() {
        return new Terms(in.readUnsignedShort(), list(in::readUnsignedShort), u8());
    }

    private static long notNegative(long value) {
        if (value < 0) {
            throw new IllegalArgumentException("a count or duration is " + value);
        }
        return value;
    }
}
