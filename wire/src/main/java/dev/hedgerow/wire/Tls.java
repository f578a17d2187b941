package dev.hedgerow.wire;

import io.netty.channel.Channel;
import io.netty.handler.ssl.ApplicationProtocolConfig;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;
import org.jspecify.annotations.Nullable;

/**
 * The TLS settings of the side that listens and of the side that dials. Both are immutable, and a connection keeps the
 * ones that it began with.
 */
public final class Tls {
    /** Offers both versions of HTTP. A peer that wants neither is still accepted, as one without ALPN is. */
    static final ApplicationProtocolConfig HTTP_VERSIONS = new ApplicationProtocolConfig(
            ApplicationProtocolConfig.Protocol.ALPN,
            ApplicationProtocolConfig.SelectorFailureBehavior.NO_ADVERTISE,
            ApplicationProtocolConfig.SelectedListenerFailureBehavior.ACCEPT,
            ApplicationProtocolNames.HTTP_2,
            ApplicationProtocolNames.HTTP_1_1);

    private Tls() {}

    /** The certificates and private keys with which a listening side proves who it is. */
    public static final class Identity {
        private final List<CertifiedKey> keys;

        final SniContexts contexts;

        Identity(List<CertifiedKey> keys) throws IOException {
            this.keys = keys;
            contexts = new SniContexts(keys);
        }

        /**
         * Reads an identity from PEM files, which may be one and the same. This blocks.
         *
         * @param certificates holds the certificate, followed by the rest of its chain
         * @param key holds the private key of that certificate, unencrypted
         */
        public static Identity read(Path certificates, Path key) throws IOException {
            List<X509Certificate> chain = PemReader.certificates(certificates);
            X509Certificate own = chain.get(0);
            try {
                return new Identity(List.of(new CertifiedKey(
                        chain, PemReader.key(key, own.getPublicKey()), TlsNameVerifier.hostNames(own))));
            } catch (CertificateException e) {
                throw new IOException(certificates + " holds a certificate whose names cannot be read", e);
            }
        }

        /**
         * Returns an identity that shows each client the certificate for the host that it asks for (SNI). The first
         * certificate is for clients that name no host, or one that no certificate has.
         */
        public static Identity bySni(List<Identity> identities) throws IOException {
            if (identities.isEmpty()) {
                throw new IllegalArgumentException("an identity needs at least one certificate");
            }
            return identities.size() == 1
                    ? identities.get(0)
                    : new Identity(identities.stream()
                            .flatMap(identity -> identity.keys.stream())
                            .toList());
        }

        /** Whether the certificate depends on the host that the client asks for. */
        boolean choosesBySni() {
            return keys.size() > 1;
        }

        /**
         * Puts TLS in front of an accepted channel's handlers.
         *
         * @deprecated Pass an {@link Access} with the identity to {@code WorkerServer.start}, which secures its own
         *     channels.
         */
        @Deprecated(since = "0.3.0")
        @SuppressWarnings("InlineMeSuggester") // Callers must not be sent to an internal class.
        public void secure(Channel channel) {
            TlsHandlers.addServer(channel, this);
        }
    }

    /** The certificate authorities that a dialling side trusts. The peer's host name is always verified too. Sessions are resumed only under the instance that verified them. */
    public static final class Trust {
        /** The name under which an engine asks the JDK to verify the host name. */
        static final String JDK_NAME_CHECK = "HTTPS";

        final SslContext context;
        /** The same, and it asks for HTTP/2 by ALPN. */
        final SslContext http2Context;

        /** Trusts these authorities, or those of this JVM's trust store if they are null. */
        Trust(@Nullable List<X509Certificate> authorities) throws IOException {
            try {
                TrustManagerFactory jdk = managersOf(authorities);
                SslContextBuilder builder = SslContextBuilder.forClient()
                        .sslProvider(SslProvider.JDK)
                        .trustManager(new TlsNameVerifier((X509ExtendedTrustManager) jdk.getTrustManagers()[0]))
                        .endpointIdentificationAlgorithm(JDK_NAME_CHECK);
                context = builder.build();
                http2Context = builder.applicationProtocolConfig(HTTP_VERSIONS).build();
            } catch (GeneralSecurityException e) {
                throw new SSLException("cannot load the trusted authorities: " + e.getMessage(), e);
            }
        }

        static TrustManagerFactory managersOf(@Nullable List<X509Certificate> authorities)
                throws IOException, GeneralSecurityException {
            TrustManagerFactory managers = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            managers.init(authorities == null ? null : keyStoreOf(authorities));
            return managers;
        }

        private static KeyStore keyStoreOf(List<X509Certificate> authorities)
                throws IOException, GeneralSecurityException {
            KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
            store.load(null, null);
            for (X509Certificate authority : authorities) {
                store.setCertificateEntry(Integer.toString(store.size()), authority);
            }
            return store;
        }

        /**
         * Trusts the authorities in this JVM's trust store. This reads a file, so it is never called on an event loop.
         */
        public static Trust system() throws IOException {
            return new Trust(null);
        }

        /** Trusts the certificates in a PEM file, and no others. This blocks. */
        public static Trust read(Path authorities) throws IOException {
            return new Trust(PemReader.certificates(authorities));
        }

        /**
         * Puts TLS in front of a dialled channel's handlers. The certificate must name the host of {@code peer}.
         *
         * @deprecated Pass an {@link Access} with the trust to {@link Client#connect(Address, Access)}, which secures
         *     its own channel.
         */
        @Deprecated(since = "0.3.0")
        @SuppressWarnings("InlineMeSuggester") // Callers must not be sent to an internal class.
        public void secure(Channel channel, Address peer) {
            TlsHandlers.addClient(channel, this, peer);
        }
    }

    /**
     * Says what went wrong with TLS, or returns null if the error is of another kind. The text never holds bytes that
     * the peer sent.
     */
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
        return isTls ? "TLS failed: " + BoringSsl.inWords(String.valueOf(root.getMessage())) : null;
    }
}
