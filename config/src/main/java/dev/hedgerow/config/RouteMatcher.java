package dev.hedgerow.config;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The requests that a route takes. A part that is null or empty matches every request.
 *
 * @param host a name in lower case and without a port, or {@code *.} and a name for all the names below that
 * @param path the path that it matches, along with all that lies below it
 * @param body what the request's body must hold
 */
public record RouteMatcher(
        @Nullable String host,
        @Nullable String path,
        Set<String> methods,
        @Nullable JsonCondition body) {
    public static final RouteMatcher ALL = new RouteMatcher(null, null, Set.of(), null);

    public RouteMatcher {
        methods = Set.copyOf(methods);
    }

    /** Returns whether this matches every request that the other does. */
    public boolean covers(RouteMatcher other) {
        return matchesHost(other.host)
                && matchesPath(other.path == null ? "/" : other.path)
                && (methods.isEmpty() || (!other.methods.isEmpty() && methods.containsAll(other.methods)))
                && coversBody(other.body);
    }

    /** Tests a name that is in lower case and has no port. It is null for a request that names no host. */
    public boolean matchesHost(@Nullable String name) {
        if (host == null) {
            return true;
        }
        return name != null && (host.startsWith("*") ? name.endsWith(host.substring(1)) : name.equals(host));
    }

    public boolean matchesMethod(String method) {
        return methods.isEmpty() || methods.contains(method);
    }

    /** Tests a path whose escapes have been undone. */
    public boolean matchesPath(String other) {
        if (path == null) {
            return true;
        }
        return other.startsWith(path)
                && (other.length() == path.length()
                        || path.endsWith("/")
                        || "/;".indexOf(other.charAt(path.length())) >= 0);
    }

    private boolean coversBody(@Nullable JsonCondition other) {
        if (body == null) {
            return true;
        }
        return other != null
                && body.pointer().equals(other.pointer())
                && body.values().containsAll(other.values());
    }
}
