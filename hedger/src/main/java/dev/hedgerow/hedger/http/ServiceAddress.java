package dev.hedgerow.hedger.http;

import java.net.URI;
import java.util.Locale;

/** The scheme, host and port by which requests name a service, and the rule that turns them into a replica's. */
record ServiceAddress(String scheme, String host, int port) {
    /** Reads the address of a service, and refuses one that says more than that. */
    static ServiceAddress of(URI service) {
        requireBase("service", service);
        if (!service.getRawPath().isEmpty() && !service.getRawPath().equals("/")) {
            throw new IllegalArgumentException("the service " + service + " must have no path");
        }
        return originOf(service);
    }

    static void checkReplica(URI replica) {
        requireBase("replica", replica);
    }

    boolean isNamedBy(URI request) {
        return equals(originOf(request));
    }

    /** Returns the request's path and query at the replica, below the replica's own path. Escapes stay as they are. */
    static URI resolve(URI replica, URI request) {
        checkReplica(replica);
        String base = replica.getRawPath();
        return URI.create(replica.getScheme() + "://" + replica.getRawAuthority()
                + (base.endsWith("/") ? base.substring(0, base.length() - 1) : base)
                + request.getRawPath()
                + (request.getRawQuery() == null ? "" : "?" + request.getRawQuery()));
    }

    private static ServiceAddress originOf(URI uri) {
        String scheme = uri.getScheme().toLowerCase(Locale.ROOT);
        int defaultPort = scheme.equals("https") ? 443 : 80;
        return new ServiceAddress(
                scheme, uri.getHost().toLowerCase(Locale.ROOT), uri.getPort() < 0 ? defaultPort : uri.getPort());
    }

    private static void requireBase(String role, URI uri) {
        if (uri.getRawUserInfo() != null || uri.getRawQuery() != null || uri.getRawFragment() != null) {
            // These parts may hold secrets, so the message leaves them out.
            throw new IllegalArgumentException(
                    "the " + role + " at " + uri.getHost() + " must have no user name, query or fragment");
        }
        boolean isHttp = "http".equalsIgnoreCase(uri.getScheme()) || "https".equalsIgnoreCase(uri.getScheme());
        if (!isHttp || uri.getHost() == null) {
            throw new IllegalArgumentException("the " + role + " " + uri + " must be http:// or https:// and a host");
        }
    }
}
