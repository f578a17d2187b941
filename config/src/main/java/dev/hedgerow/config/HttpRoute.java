package dev.hedgerow.config;

import java.util.Optional;
import java.util.Set;

/**
 * One entry of {@code http.routes}: a set of requests that are treated alike, and whose latencies are learned together.
 *
 * @param path the path that it matches, along with all that lies below it
 * @param methods the methods that it matches, or empty for all
 * @param replicate whether these requests may run twice; empty leaves that to their method
 * @param failsOn the responses that are failures
 */
public record HttpRoute(String path, Set<String> methods, Optional<Boolean> replicate, FailureRules failsOn) {
    public HttpRoute {
        methods = Set.copyOf(methods);
    }

    /** Returns whether this route matches every request that the other does. */
    public boolean covers(HttpRoute other) {
        return coversPath(other.path)
                && (methods.isEmpty() || (!other.methods.isEmpty() && methods.containsAll(other.methods)));
    }

    public boolean matches(String method, String requestPath) {
        return coversPath(requestPath) && (methods.isEmpty() || methods.contains(method));
    }

    private boolean coversPath(String other) {
        return other.startsWith(path)
                && (other.length() == path.length()
                        || path.endsWith("/")
                        || "/;".indexOf(other.charAt(path.length())) >= 0);
    }
}
