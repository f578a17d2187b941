package dev.hedgerow.dispatcher.http;

import static io.netty.handler.codec.http.HttpHeaderNames.AUTHORIZATION;
import static io.netty.handler.codec.http.HttpHeaderNames.CONNECTION;
import static io.netty.handler.codec.http.HttpHeaderNames.EXPECT;
import static io.netty.handler.codec.http.HttpHeaderNames.HOST;
import static io.netty.handler.codec.http.HttpHeaderNames.UPGRADE;
import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;

import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Url;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import io.netty.util.AsciiString;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The head of a client's request: checked, rid of what is not for backends, and written again for each copy. */
public final class Request {
    private static final AsciiString COPY = AsciiString.cached("Hedgerow-Copy");
    private static final AsciiString JOB = AsciiString.cached("Hedgerow-Job");
    private static final AsciiString TOKEN = AsciiString.cached("Hedgerow-Token");
    private static final AsciiString FORWARDED_FOR = AsciiString.cached("X-Forwarded-For");
    private static final AsciiString FORWARDED_HOST = AsciiString.cached("X-Forwarded-Host");
    private static final AsciiString FORWARDED_PROTO = AsciiString.cached("X-Forwarded-Proto");
    private static final String BEARER = "Bearer ";
    private static final Pattern ABSOLUTE = Pattern.compile("(?i)https?://([^/?#@]+)([/?].*)?", Pattern.DOTALL);

    /** Who is at the other end of a client's connection. */
    record Peer(String address, String scheme) {}

    final boolean expectsContinue;
    final boolean chunked;
    /** Negative where the request gives none. */
    final long length;

    final boolean webSocket;
    /** The draws that a load generator wants for this job. */
    final @Nullable String job;

    private final HttpRequest message;
    private final Peer peer;
    private final String forwardedFor;
    private String target;
    private @Nullable String host;

    Request(HttpRequest message, Peer peer, Access access) throws Refusal {
        requireSound(message);
        this.message = message;
        this.peer = peer;
        HttpHeaders headers = message.headers();
        requireToken(headers, access);
        expectsContinue = HttpUtil.is100ContinueExpected(message);
        chunked = HttpUtil.isTransferEncodingChunked(message);
        length = HttpUtil.getContentLength(message, -1L);
        webSocket = headers.contains(UPGRADE, HttpHeaderValues.WEBSOCKET, true)
                && headers.containsValue(CONNECTION, HttpHeaderValues.UPGRADE, true)
                && !isOld()
                && !hasBody();
        job = Fields.take(headers, JOB);
        target = message.uri();
        host = takeHost(message);
        if (!target.startsWith("/") && !(target.equals("*") && method().equals(HttpMethod.OPTIONS))) {
            splitAbsoluteTarget();
        }
        Fields.stripHop(headers);
        forwardedFor = headers.contains(FORWARDED_FOR)
                ? String.join(", ", headers.getAll(FORWARDED_FOR)) + ", " + peer.address
                : peer.address;
        headers.remove(FORWARDED_FOR)
                .remove(FORWARDED_HOST)
                .remove(FORWARDED_PROTO)
                .remove(EXPECT)
                .remove(COPY);
    }

    public HttpMethod method() {
        return message.method();
    }

    /** As it was sent, without the query. */
    public String path() {
        int query = target.indexOf('?');
        return query < 0 ? target : target.substring(0, query);
    }

    boolean isOld() {
        return Fields.isOld(message);
    }

    boolean hasBody() {
        return chunked || length > 0;
    }

    void write(int copyNumber, Url backend, ByteBuf out) {
        Fields.write(method().asciiName(), out);
        out.writeByte(' ');
        Fields.write(target, out);
        Fields.write(" HTTP/1.1\r\n", out);
        Fields.write("Host", host == null ? backend.authority() : host, out);
        Fields.forward(message, out);
        Fields.write(FORWARDED_FOR, forwardedFor, out);
        Fields.write(FORWARDED_PROTO, peer.scheme, out);
        if (host != null) {
            Fields.write(FORWARDED_HOST, host, out);
        }
        Fields.write(COPY, Integer.toString(copyNumber), out);
        if (chunked) {
            Fields.write(Fields.CHUNKED, out);
        } else if (length >= 0) {
            Fields.writeLength(length, out);
        }
        if (webSocket) {
            Fields.write(Fields.WEBSOCKET, out);
        }
        Fields.write(Fields.CRLF, out);
    }

    /** A whole URL overrides the Host field (RFC 9112, 3.2.2). */
    private void splitAbsoluteTarget() throws Refusal {
        Matcher url = ABSOLUTE.matcher(target);
        if (!url.matches()) {
            throw new Refusal(BAD_REQUEST, "the request's target is neither a path nor a URL");
        }
        String rest = Objects.requireNonNullElse(url.group(2), "");
        host = url.group(1);
        target = rest.startsWith("/") ? rest : "/" + rest;
    }

    private static void requireSound(HttpRequest message) throws Refusal {
        Throwable fault = message.decoderResult().cause();
        if (fault instanceof TooLongHttpLineException) {
            throw new Refusal(
                    HttpResponseStatus.REQUEST_URI_TOO_LONG,
                    "the request line is over " + Fields.MAX_LINE_BYTES + " bytes");
        } else if (fault instanceof TooLongHttpHeaderException) {
            throw new Refusal(
                    HttpResponseStatus.REQUEST_HEADER_FIELDS_TOO_LARGE,
                    "the headers are over " + Fields.MAX_HEADER_BYTES + " bytes");
        } else if (fault != null || hasControls(message.uri())) {
            throw new Refusal(BAD_REQUEST, "the request is malformed, or its length is ambiguous");
        } else if (message.protocolVersion().majorVersion() != 1) {
            throw new Refusal(HttpResponseStatus.HTTP_VERSION_NOT_SUPPORTED, "this port speaks HTTP/1.1");
        } else if (Fields.hasOtherCoding(message.headers())) {
            throw new Refusal(BAD_REQUEST, "the only transfer coding is chunked");
        } else if (message.method().equals(HttpMethod.CONNECT)) {
            throw new Refusal(HttpResponseStatus.NOT_IMPLEMENTED, "this is a reverse proxy, and has no CONNECT");
        }
    }

    private static boolean hasControls(String target) {
        for (int index = 0; index < target.length(); index++) {
            if (target.charAt(index) <= ' ' || target.charAt(index) == 0x7f) {
                return true;
            }
        }
        return false;
    }

    /** The token never goes on. An Authorization field does, unless it is what holds the token. */
    private static void requireToken(HttpHeaders headers, Access access) throws Refusal {
        if (access.admits(Fields.take(headers, TOKEN))) {
            return;
        }
        String credentials = Objects.requireNonNullElse(Fields.take(headers, AUTHORIZATION), "");
        if (!credentials.regionMatches(true, 0, BEARER, 0, BEARER.length())
                || !access.admits(credentials.substring(BEARER.length()).strip())) {
            throw new Refusal(HttpResponseStatus.UNAUTHORIZED, "send the dispatcher's token in the header " + TOKEN);
        }
    }

    private static @Nullable String takeHost(HttpRequest message) throws Refusal {
        int fields = message.headers().size();
        String host = Fields.take(message.headers(), HOST);
        if (host == null ? !Fields.isOld(message) : message.headers().size() < fields - 1) {
            throw new Refusal(BAD_REQUEST, "a request needs one Host header");
        }
        return host;
    }
}
