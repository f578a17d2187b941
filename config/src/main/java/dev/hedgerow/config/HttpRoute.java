package dev.hedgerow.config;

import java.util.Optional;
import java.util.Set;

/**
 * Requests that are treated alike, and learn their tail together.
 *
 * @param path matches itself and all that lies below it
 * @param methods empty for all
 * @param replicate whether these requests may run twice; empty leaves that to their method
 */
public record HttpRoute(String path, Set<String> methods, Optional<Boolean> replicate) {
    public HttpRoute {
        methods = Set.copyOf(methods);
    }

    /** Whether it takes every request that the other would. */
    public boolean covers(HttpRoute other) {
        return holds(other.path)
                && (methods.isEmpty() || (!other.methods.isEmpty() && methods.containsAll(other.methods)));
    }

    public boolean matches(String method, String requestPath) {
        return holds(requestPath) && (methods.isEmpty() || methods.contains(method));
    }

    private boolean holds(String other) {
        return other.startsWith(path)
                && (other.length() == path.length()
                        || path.endsWith("/")
                        || "/;".indexOf(other.charAt(path.length())) >= 0);
    }
}
