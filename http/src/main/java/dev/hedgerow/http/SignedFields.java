package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpHeaderNames.AUTHORIZATION;

import io.netty.util.AsciiString;
import java.util.stream.Stream;

/** Finds the fields of a request that a signature covers, and that a proxy must therefore leave as they are. */
public final class SignedFields {
    private SignedFields() {}

    /** Whether the field is named where Signature Version 4 or RFC 9421 lists the fields that it covers. */
    public static boolean mayCover(RequestHead request, AsciiString field) {
        return Stream.of(request.headers().get(AUTHORIZATION, ""), request.target())
                        .anyMatch(text -> AsciiString.containsIgnoreCase(text, "SignedHeaders=")
                                && AsciiString.containsIgnoreCase(text, field))
                || AsciiString.containsIgnoreCase(request.headers().get("signature-input", ""), field);
    }
}
