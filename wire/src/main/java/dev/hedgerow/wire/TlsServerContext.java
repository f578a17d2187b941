package dev.hedgerow.wire;

import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.lang.ref.Reference;
import java.security.GeneralSecurityException;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;

/**
 * Makes the engines that show one host's certificates, with BoringSSL if that can serve them and otherwise with the JDK. Its
 * sessions are its own, so none is resumed for a host with another certificate, or after a renewal.
 */
final class TlsServerContext {
    private final SslContext withoutAlpn;
    private final SslContext withHttp2;

    TlsServerContext(List<CertifiedKey> keys) throws IOException {
        SslContextBuilder builder = SslContextBuilder.forServer(new KeyTypeManager(keys));
        try {
            // Clients have no certificates. Left to itself, Netty would load the JVM's authorities for each context.
            builder.trustManager(Tls.Trust.managersOf(List.of()));
        } catch (GeneralSecurityException e) {
            throw new SSLException("cannot set up TLS: " + e.getMessage(), e);
        }
        withoutAlpn = build(builder, keys);
        withHttp2 = build(builder.applicationProtocolConfig(Tls.HTTP_VERSIONS), keys);
    }

    SSLEngine newEngine(ByteBufAllocator allocator, boolean offersHttp2) {
        try {
            return context(offersHttp2).newEngine(allocator);
        } finally {
            // A native context must not be freed before the engine has taken its own reference to it.
            Reference.reachabilityFence(this);
        }
    }

    SslContext context(boolean offersHttp2) {
        return offersHttp2 ? withHttp2 : withoutAlpn;
    }

    private SslContext build(SslContextBuilder builder, List<CertifiedKey> keys) throws SSLException {
        return BoringSsl.serves(keys)
                ? BoringSsl.build(builder, this)
                : builder.sslProvider(SslProvider.JDK).build();
    }
}
