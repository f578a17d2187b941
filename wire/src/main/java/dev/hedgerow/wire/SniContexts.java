package dev.hedgerow.wire;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Chooses a server's certificates by the host name that the client asks for (SNI). A certificate that has the very name comes
 * before one with a wildcard, and the first certificate serves every other client.
 */
final class SniContexts {
    private final TlsServerContext first;
    /** The names are in lower case, and a wildcard is written as in its certificate. */
    private final Map<String, TlsServerContext> byName = new HashMap<>();

    SniContexts(List<CertifiedKey> keys) throws IOException {
        first = new TlsServerContext(List.of(keys.get(0)));
        Map<List<CertifiedKey>, TlsServerContext> contexts = new HashMap<>(Map.of(List.of(keys.get(0)), first));
        for (Map.Entry<String, List<CertifiedKey>> named : keysByName(keys).entrySet()) {
            TlsServerContext context = contexts.get(named.getValue());
            if (context == null) {
                context = new TlsServerContext(named.getValue());
                contexts.put(named.getValue(), context);
            }
            byName.put(named.getKey(), context);
        }
    }

    /** Returns the context for a host, which is null if the client has named none. */
    TlsServerContext forHost(@Nullable String host) {
        if (host == null) {
            return first;
        }
        String name = host.toLowerCase(Locale.ROOT);
        String wildcard = "*" + name.substring(Math.max(0, name.indexOf('.')));
        return byName.getOrDefault(
                name, TlsNameVerifier.matches(wildcard, name) ? byName.getOrDefault(wildcard, first) : first);
    }

    /** Returns, for each name, the earliest certificate of each kind of key. */
    private static Map<String, List<CertifiedKey>> keysByName(List<CertifiedKey> keys) {
        Map<String, List<CertifiedKey>> byName = new HashMap<>();
        for (CertifiedKey key : keys) {
            String algorithm = key.key().getAlgorithm();
            for (String name : key.hostNames()) {
                List<CertifiedKey> named =
                        byName.computeIfAbsent(name.toLowerCase(Locale.ROOT), unused -> new ArrayList<>());
                if (named.stream()
                        .noneMatch(earlier -> earlier.key().getAlgorithm().equals(algorithm))) {
                    named.add(key);
                }
            }
        }
        return byName;
    }
}
