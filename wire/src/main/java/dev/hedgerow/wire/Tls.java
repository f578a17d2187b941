package dev.hedgerow.wire;

import io.netty.channel.Channel;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.CertPathBuilderException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** The two sides of TLS. Each is immutable, and a connection keeps the one that it began with. */
public final class Tls {
    /** A handshake's signatures take milliseconds, which every job on the loop would wait for. */
    private static final Executor HANDSHAKES = Executors.newFixedThreadPool(
            Runtime.getRuntime().availableProcessors(), new DefaultThreadFactory("handshake", true));

    private Tls() {}

    /** What a listening side shows. */
    public static final class Identity {
        private final SslContext context;

        private Identity(SslContext context) {
            this.context = context;
        }

        /** Reads PEM files, which may be one and the same: the certificate and then its chain, and its key. */
        public static Identity read(Path certificates, Path key) throws IOException {
            List<X509Certificate> chain = PemReader.certificates(certificates);
            return new Identity(
                    SslContextBuilder.forServer(PemReader.key(key, chain.get(0).getPublicKey()), chain)
                            .build());
        }

        /** Puts TLS in front of an accepted channel's handlers. */
        public void secure(Channel channel) {
            channel.pipeline().addFirst(context.newHandler(channel.alloc(), HANDSHAKES));
        }
    }

    /** Whom a dialling side believes. The host name is always verified. */
    public static final class Trust {
        private final SslContext context;

        private Trust(SslContextBuilder builder) throws SSLException {
            context = builder.endpointIdentificationAlgorithm("HTTPS").build();
        }

        /** The authorities that this JVM trusts. Reads its trust store, so never on an event loop. */
        public static Trust system() throws IOException {
            return new Trust(SslContextBuilder.forClient());
        }

        /** The certificates in a PEM file, and no others. */
        public static Trust read(Path authorities) throws IOException {
            return new Trust(SslContextBuilder.forClient().trustManager(PemReader.certificates(authorities)));
        }

        /** Puts TLS in front of a dialled channel's handlers. The certificate must name {@code peer}'s host. */
        public void secure(Channel channel, Address peer) {
            channel.pipeline().addFirst(context.newHandler(channel.alloc(), peer.host(), peer.port(), HANDSHAKES));
        }
    }

    /** What went wrong with TLS, or null if the error is of another kind. Never with bytes that the peer sent. */
    static @Nullable String describe(Throwable error) {
        boolean isTls = false;
        Throwable root = error;
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            isTls |= cause instanceof SSLException;
            root = cause;
        }
        if (root instanceof NotSslRecordException) {
            return "it does not speak TLS";
        } else if (root instanceof CertPathBuilderException) {
            return "its certificate is not signed by an authority that is trusted here";
        }
        return isTls ? "TLS failed: " + root.getMessage() : null;
    }
}
