package dev.hedgerow.dispatcher.content;

import static io.netty.handler.codec.http.HttpHeaderNames.ACCEPT_ENCODING;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_ENCODING;

import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.SignedFields;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** How a body is compressed. Brotli and Zstandard are not among those that can be read, since both need native libraries. */
public enum ContentCoding {
    IDENTITY,
    GZIP,
    DEFLATE,
    /** Any other coding, or several on top of each other. */
    UNREADABLE;

    /** Returns the coding that a message's fields declare. */
    public static ContentCoding of(HttpHeaders headers) {
        if (!headers.contains(CONTENT_ENCODING)) {
            return IDENTITY;
        }
        List<ContentCoding> codings = items(headers, CONTENT_ENCODING)
                .map(ContentCoding::ofItem)
                .filter(coding -> coding != IDENTITY)
                .toList();
        return switch (codings.size()) {
            case 0 -> IDENTITY;
            case 1 -> codings.get(0);
            default -> UNREADABLE;
        };
    }

    /**
     * Takes the codings that cannot be read out of a request's Accept-Encoding, so that its response can be judged. The field
     * stays as it is if the client has signed it.
     */
    public static void acceptOnlyReadable(RequestHead request) {
        List<String> offered = items(request.headers(), ACCEPT_ENCODING).toList();
        List<String> readable =
                offered.stream().filter(item -> ofItem(item) != UNREADABLE).toList();
        if (readable.size() < offered.size() && !SignedFields.mayCover(request, ACCEPT_ENCODING)) {
            request.headers().set(ACCEPT_ENCODING, readable.isEmpty() ? "identity" : String.join(", ", readable));
        }
    }

    private static Stream<String> items(HttpHeaders headers, AsciiString name) {
        return headers.getAll(name).stream()
                .flatMap(line -> Stream.of(line.split(",", -1)))
                .map(String::strip)
                .filter(item -> !item.isEmpty());
    }

    private static ContentCoding ofItem(String item) {
        return switch (item.split(";", 2)[0].strip().toLowerCase(Locale.ROOT)) {
            case "identity" -> IDENTITY;
            case "gzip", "x-gzip" -> GZIP;
            case "deflate" -> DEFLATE;
            default -> UNREADABLE;
        };
    }
}
