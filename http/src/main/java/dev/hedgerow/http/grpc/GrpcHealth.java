package dev.hedgerow.http.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;

/** Writes and reads the two messages of {@code grpc.health.v1.Health/Check}. Each has one field, so they need no library. */
public final class GrpcHealth {
    /** What a server's reply says. */
    public enum Reply {
        UNKNOWN,
        SERVING,
        NOT_SERVING,
        SERVICE_UNKNOWN,
        /** The body is not one uncompressed message of Protocol Buffers. */
        MALFORMED
    }

    // A field's tag is its number, followed by three bits for one of these wire types.
    private static final int VARINT = 0;
    private static final int FIXED_64 = 1;
    private static final int LENGTH_DELIMITED = 2;
    private static final int FIXED_32 = 5;

    private static final int SERVICE_TAG = (1 << 3) | LENGTH_DELIMITED;
    private static final int STATUS_TAG = (1 << 3) | VARINT;

    private GrpcHealth() {}

    /** Returns the body of a request for this service's health. An empty name asks about the whole server. */
    public static byte[] request(String service) {
        byte[] name = service.getBytes(UTF_8);
        ByteArrayOutputStream message = new ByteArrayOutputStream();
        if (name.length > 0) {
            message.write(SERVICE_TAG);
            for (int rest = name.length; rest > 0; rest >>>= 7) {
                message.write(rest > 0x7F ? (rest | 0x80) : rest);
            }
            message.writeBytes(name);
        }
        return GrpcMessages.frame(message.toByteArray());
    }

    /** Reads the whole body of a response. Fields that a later version may add are passed over. */
    public static Reply read(byte[] body) {
        ByteBuffer in = ByteBuffer.wrap(body);
        try {
            if (in.get() != 0 || in.getInt() != in.remaining()) {
                return Reply.MALFORMED;
            }
            Reply reply = Reply.UNKNOWN;
            while (in.hasRemaining()) {
                long tag = readVarint(in);
                if (tag == STATUS_TAG) {
                    reply = replyOf(readVarint(in));
                } else if (!skipValue(in, (int) (tag & 7))) {
                    return Reply.MALFORMED;
                }
            }
            return reply;
        } catch (BufferUnderflowException cutShort) {
            return Reply.MALFORMED;
        }
    }

    private static Reply replyOf(long status) {
        return switch ((int) status) {
            case 1 -> Reply.SERVING;
            case 2 -> Reply.NOT_SERVING;
            case 3 -> Reply.SERVICE_UNKNOWN;
            default -> Reply.UNKNOWN;
        };
    }

    /** Passes over a field's value, and returns false if it is of no known type or is cut short. */
    private static boolean skipValue(ByteBuffer in, int wireType) {
        if (wireType == VARINT) {
            readVarint(in);
            return true;
        }
        long length = switch (wireType) {
            case FIXED_64 -> Long.BYTES;
            case FIXED_32 -> Integer.BYTES;
            case LENGTH_DELIMITED -> readVarint(in);
            default -> -1;
        };
        if (length < 0 || length > in.remaining()) {
            return false;
        }
        in.position(in.position() + (int) length);
        return true;
    }

    private static long readVarint(ByteBuffer in) {
        long value = 0;
        byte next;
        int shift = 0;
        do {
            next = in.get();
            value |= shift < Long.SIZE ? (next & 0x7FL) << shift : 0;
            shift += 7;
        } while (next < 0);
        return value;
    }
}
