package dev.hedgerow.http.grpc;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_TYPE;
import static io.netty.handler.codec.http.HttpHeaderNames.TE;
import static io.netty.handler.codec.http.HttpHeaderValues.TRAILERS;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.util.AsciiString;
import java.io.ByteArrayOutputStream;
import java.util.HexFormat;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads and writes the header fields and trailers of gRPC, apart from the {@link GrpcTimeout}. */
public final class GrpcFields {
    public static final AsciiString STATUS = AsciiString.cached("grpc-status");
    public static final AsciiString MESSAGE = AsciiString.cached("grpc-message");
    public static final AsciiString PUSHBACK = AsciiString.cached("grpc-retry-pushback-ms");
    public static final AsciiString PREVIOUS_ATTEMPTS = AsciiString.cached("grpc-previous-rpc-attempts");

    private static final String MEDIA_TYPE = "application/grpc";
    private static final Pattern COUNT = Pattern.compile("\\d{1,10}");
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private GrpcFields() {}

    /** Whether the request is a gRPC call. gRPC-Web is not, since it carries its status in the body. */
    public static boolean isGrpc(RequestHead request) {
        return request.method().equals(HttpMethod.POST) && hasGrpcType(request.headers());
    }

    /** Whether the response is a gRPC server's, and not an error page from something else on the way. */
    public static boolean isGrpc(ResponseHead response) {
        return response.code() == HttpResponseStatus.OK.code() && hasGrpcType(response.headers());
    }

    /** Returns new headers with what every call needs. */
    public static HttpHeaders requestHeaders() {
        return responseHeaders().add(TE, TRAILERS);
    }

    /** Returns new headers with what every response needs. */
    public static HttpHeaders responseHeaders() {
        return new DefaultHttpHeaders().add(CONTENT_TYPE, MEDIA_TYPE);
    }

    /** Returns the status that these trailers state, or null if they state none. */
    public static @Nullable GrpcStatus status(HttpHeaders trailers) {
        String code = trailers.get(STATUS);
        return code == null ? null : GrpcStatus.parse(code);
    }

    /**
     * Returns the status that the head alone gives the call, or null if messages and trailers are to follow. A head gives
     * one if it is trailers-only, or is not gRPC's at all.
     */
    public static @Nullable GrpcStatus statusOfHead(ResponseHead head) {
        if (isGrpc(head) && !head.endsStream()) {
            return null;
        }
        GrpcStatus stated = status(head.headers());
        return stated != null ? stated : GrpcStatus.ofHttpStatus(head.code());
    }

    /** Sets a status and its message, and returns the same fields. */
    public static HttpHeaders setStatus(HttpHeaders fields, GrpcStatus status, String message) {
        return fields.setInt(STATUS, status.code()).set(MESSAGE, encode(message));
    }

    /** Returns the message that goes with a status, or an empty one. A broken escape stays as it is. */
    public static String message(HttpHeaders fields) {
        String text = fields.get(MESSAGE, "");
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(text.length());
        int index = 0;
        while (index < text.length()) {
            boolean isEscape = text.charAt(index) == '%'
                    && index + 2 < text.length()
                    && HexFormat.isHexDigit(text.charAt(index + 1))
                    && HexFormat.isHexDigit(text.charAt(index + 2));
            bytes.write(isEscape ? HexFormat.fromHexDigits(text, index + 1, index + 3) : text.charAt(index));
            index += isEscape ? 3 : 1;
        }
        return bytes.toString(UTF_8);
    }

    /**
     * Returns how long the server asks that no further attempt be made, which is 0 if it does not say. A value that is
     * negative or unreadable forbids any further attempt (gRFC A6), and gives {@link Nanos#NEVER}.
     */
    public static long pushbackNanos(HttpHeaders fields) {
        String text = fields.get(PUSHBACK);
        long millis = text == null ? 0 : count(text);
        return millis < 0 ? Nanos.NEVER : millis * Nanos.PER_MILLI;
    }

    /** Returns how many attempts the client says that it has made before this one. An unreadable count is 0. */
    public static int previousAttempts(HttpHeaders headers) {
        String text = headers.get(PREVIOUS_ATTEMPTS);
        return text == null ? 0 : Math.max(0, count(text));
    }

    /** Reads a number from 0 to the largest of 32 bits, and returns -1 for anything else. */
    private static int count(String text) {
        long value = COUNT.matcher(text).matches() ? Long.parseLong(text) : -1;
        return value > Integer.MAX_VALUE ? -1 : (int) value;
    }

    private static boolean hasGrpcType(HttpHeaders headers) {
        String type = headers.get(CONTENT_TYPE);
        return type != null
                && type.regionMatches(true, 0, MEDIA_TYPE, 0, MEDIA_TYPE.length())
                && (type.length() == MEDIA_TYPE.length() || "+; ".indexOf(type.charAt(MEDIA_TYPE.length())) >= 0);
    }

    /** Escapes what a field cannot hold, which includes a space at either end. */
    private static String encode(String message) {
        byte[] bytes = message.getBytes(UTF_8);
        StringBuilder text = new StringBuilder(bytes.length);
        for (int index = 0; index < bytes.length; index++) {
            byte next = bytes[index];
            boolean isInnerSpace = next == ' ' && index > 0 && index < bytes.length - 1;
            if (isInnerSpace || (next > ' ' && next <= '~' && next != '%')) {
                text.append((char) next);
            } else {
                text.append('%').append(HEX.toHexDigits(next));
            }
        }
        return text.toString();
    }
}
