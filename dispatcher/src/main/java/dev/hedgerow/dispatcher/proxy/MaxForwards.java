package dev.hedgerow.dispatcher.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ServerStream;
import dev.hedgerow.http.StreamListener;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.util.AsciiString;
import java.util.regex.Pattern;

/** Applies the limit that an OPTIONS or a TRACE may set on the proxies that forward it (RFC 9110, 7.6.2). */
final class MaxForwards {
    private static final AsciiString NAME = AsciiString.cached("Max-Forwards");
    private static final Pattern DIGITS = Pattern.compile("[0-9]+");

    private MaxForwards() {}

    /** Returns whether the request may go no further. If it may, this hop is taken off its limit. */
    static boolean endsHere(RequestHead head) throws RefusedRequestException {
        boolean applies =
                head.method().equals(HttpMethod.OPTIONS) || head.method().equals(HttpMethod.TRACE);
        if (!applies || !head.headers().contains(NAME)) {
            return false;
        }
        int hops = parse(String.join(",", head.headers().getAll(NAME)));
        if (hops > 0) {
            head.headers().setInt(NAME, hops - 1);
        }
        return hops == 0;
    }

    /**
     * Answers as the request's final recipient, and returns the listener for the rest of it. A request without a body
     * is answered at its end, which keeps its connection open. A body is not waited for.
     */
    static StreamListener answer(ServerStream client, RequestHead head) {
        if (head.hasBody()) {
            respond(client, head);
        }
        return new DiscardingListener() {
            @Override
            public void onEnd(HttpHeaders trailers) {
                if (!head.hasBody()) {
                    respond(client, head);
                }
            }
        };
    }

    private static int parse(String value) throws RefusedRequestException {
        if (!DIGITS.matcher(value).matches()) {
            throw new RefusedRequestException(HttpResponseStatus.BAD_REQUEST, NAME + " must be one whole number");
        }
        try {
            return Integer.parseInt(value);
        } catch (NumberFormatException tooLarge) {
            return Integer.MAX_VALUE;
        }
    }

    private static void respond(ServerStream client, RequestHead head) {
        if (head.method().equals(HttpMethod.TRACE)) {
            LocalReply.ok(client, "message/http", Unpooled.copiedBuffer(reflection(head), ISO_8859_1));
        } else {
            LocalReply.ok(client, "text/plain", Unpooled.EMPTY_BUFFER);
        }
    }

    /**
     * Returns the request as a TRACE shows it. That has only the fields which describe its path, because any other may
     * hold a secret of the client's or of a proxy in front.
     */
    private static String reflection(RequestHead head) {
        StringBuilder text = new StringBuilder("TRACE " + head.target() + " HTTP/" + head.version() + "\r\n");
        if (head.authority() != null) {
            text.append("Host: ").append(head.authority()).append("\r\n");
        }
        for (String via : head.headers().getAll(ProxyHeaders.VIA)) {
            text.append("Via: ").append(via).append("\r\n");
        }
        return text.append(NAME).append(": 0\r\n\r\n").toString();
    }
}
