package dev.hedgerow.http;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.Url;
import io.netty.channel.Channel;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import org.jspecify.annotations.Nullable;

/**
 * How far a client has come in agreeing on HTTP/2 with a server. A failure on the way most often means that the URL has the
 * wrong scheme, so this words it with what to change.
 */
final class Http2Handshake {
    /** The longest time from dialling until the server has allowed a stream. */
    private static final long TIMEOUT_NANOS = 10 * Nanos.PER_SECOND;
    /** After this long, a request that another server at the address could answer does not count on the connection. */
    private static final long SLOW_NANOS = 250 * Nanos.PER_MILLI;

    private final Url url;
    private final long startNanos;
    private boolean prefaceSent;
    private boolean settingsCame;

    Http2Handshake(Url url, long startNanos) {
        this.url = url;
        this.startNanos = startNanos;
    }

    /** Whether the event ends the TLS handshake of a channel that is still open. */
    static boolean endsTls(Object event, Channel channel) {
        return event instanceof SslHandshakeCompletionEvent && channel.isActive();
    }

    /** Returns why HTTP/2 cannot follow the TLS handshake that has just ended, or null if it can. */
    static @Nullable StreamFailure tlsFailure(Channel channel) {
        SslHandler tls = channel.pipeline().get(SslHandler.class);
        if (!tls.handshakeFuture().isSuccess()) {
            return StreamFailure.of(tls.handshakeFuture().cause());
        }
        return ApplicationProtocolNames.HTTP_2.equals(tls.applicationProtocol())
                ? null
                : StreamFailure.error("it does not offer HTTP/2 in its TLS handshake (ALPN); turn that on, or write"
                        + " https:// in place of h2://");
    }

    void prefaceSent() {
        prefaceSent = true;
    }

    void settingsCame() {
        settingsCame = true;
    }

    boolean isSlow(long nowNanos) {
        return nowNanos - startNanos >= SLOW_NANOS;
    }

    boolean isOverdue(long nowNanos) {
        return nowNanos - startNanos >= TIMEOUT_NANOS;
    }

    StreamFailure timeout() {
        String what = settingsCame ? "it allowed no stream" : "it sent nothing";
        return explain(StreamFailure.error(what + " for " + TIMEOUT_NANOS / Nanos.PER_SECOND + " s"));
    }

    /** Adds what to change, if the failure has come in place of the first SETTINGS of a server in the clear. */
    StreamFailure explain(StreamFailure failure) {
        if (!prefaceSent || settingsCame || url.tls() || failure.local()) {
            return failure;
        }
        String how = failure.cause() == StreamFailure.Cause.MALFORMED ? "" : " (" + failure.detail() + ")";
        return StreamFailure.error("it did not answer in HTTP/2" + how
                + "; in place of h2c://, write http:// if it speaks HTTP/1.1, or h2:// if it expects TLS");
    }
}
