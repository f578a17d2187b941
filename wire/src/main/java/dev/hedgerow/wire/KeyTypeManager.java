package dev.hedgerow.wire;

import java.net.Socket;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.stream.IntStream;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/** Chooses among one host's certificates by the types of key that the client can use. An alias is an index into the list. */
final class KeyTypeManager extends X509ExtendedKeyManager {
    private final List<CertifiedKey> keys;

    KeyTypeManager(List<CertifiedKey> keys) {
        this.keys = keys;
    }

    /**
     * Returns the first of the host's certificates whose key is of this type. The engine asks for each type that the client
     * can use, so a name may have both an RSA and an EC certificate.
     */
    @Override
    public @Nullable String chooseEngineServerAlias(String keyType, Principal @Nullable [] issuers, SSLEngine engine) {
        return IntStream.range(0, keys.size())
                .filter(index -> keyType.startsWith(keys.get(index).key().getAlgorithm()))
                .mapToObj(String::valueOf)
                .findFirst()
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
}
