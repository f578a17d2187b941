package dev.hedgerow.wire;

import java.net.Socket;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/**
 * Chooses a server's certificate by the host name that the client asks for (SNI). A certificate that has the very name comes
 * before one with a wildcard, and the first certificate serves every other client. An alias is an index into the list.
 */
final class SniKeyManager extends X509ExtendedKeyManager {
    /** A certificate with the rest of its chain, its private key, and the host names that it stands for. */
    record CertifiedKey(List<X509Certificate> chain, PrivateKey key, List<String> hostNames) {}

    private final List<CertifiedKey> keys;

    SniKeyManager(List<CertifiedKey> keys) {
        this.keys = keys;
    }

    /**
     * Returns the first of the host's certificates whose key is of this type. The engine asks for each type that the client
     * can use, so a name may have both an RSA and an EC certificate.
     */
    @Override
    public @Nullable String chooseEngineServerAlias(String keyType, Principal @Nullable [] issuers, SSLEngine engine) {
        return candidates(requestedHost(engine)).stream()
                .filter(index -> keyType.startsWith(keys.get(index).key().getAlgorithm()))
                .findFirst()
                .map(String::valueOf)
                .orElse(null);
    }

    @Override
    public X509Certificate[] getCertificateChain(String alias) {
        return keys.get(Integer.parseInt(alias)).chain().toArray(X509Certificate[]::new);
    }

    @Override
    public PrivateKey getPrivateKey(String alias) {
        return keys.get(Integer.parseInt(alias)).key();
    }

    @Override
    public String @Nullable [] getServerAliases(String keyType, Principal @Nullable [] issuers) {
        return null;
    }

    @Override
    public @Nullable String chooseServerAlias(String keyType, Principal @Nullable [] issuers, Socket socket) {
        return null;
    }

    @Override
    public String @Nullable [] getClientAliases(String keyType, Principal @Nullable [] issuers) {
        return null;
    }

    @Override
    public @Nullable String chooseClientAlias(String[] keyTypes, Principal @Nullable [] issuers, Socket socket) {
        return null;
    }

    private List<Integer> candidates(String host) {
        List<Integer> named = withName(host::equalsIgnoreCase);
        if (named.isEmpty()) {
            named = withName(name -> TlsNameVerifier.matches(name, host));
        }
        return named.isEmpty() ? List.of(0) : named;
    }

    private List<Integer> withName(Predicate<String> wanted) {
        return IntStream.range(0, keys.size())
                .filter(index -> keys.get(index).hostNames().stream().anyMatch(wanted))
                .boxed()
                .toList();
    }

    /** Returns the host that the client has named in this handshake, or an empty text if it named none. */
    private static String requestedHost(SSLEngine engine) {
        if (engine.getHandshakeSession() instanceof ExtendedSSLSession session) {
            for (var name : session.getRequestedServerNames()) {
                if (name instanceof SNIHostName host) {
                    return host.getAsciiName();
                }
            }
        }
        return "";
    }
}
