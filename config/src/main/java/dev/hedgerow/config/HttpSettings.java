package dev.hedgerow.config;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The scenario's {@code http} section.
 *
 * @param timeoutNanos the most time from the last byte of a request to the headers of its response
 * @param idleNanos how long a connection or a body may stand still
 * @param replayLimitBytes the largest body that is kept, so that it can be sent more than once
 * @param health the path that health checks ask backends for, or null to go by their connections alone
 * @param accessLog the file to log requests to, or null for none
 * @param routes the routes, of which the first that matches a request applies
 * @param repeatable whether a request may run twice whatever its method, unless its route says otherwise
 */
public record HttpSettings(
        long timeoutNanos,
        long idleNanos,
        int replayLimitBytes,
        @Nullable String health,
        @Nullable Path accessLog,
        List<HttpRoute> routes,
        boolean repeatable) {
    /**
     * How many requests a backend gets at once by default. It is more than ordinary servers work on, so that their own
     * limit is the one that applies.
     */
    public static final int DEFAULT_BACKEND_SLOTS = 1024;

    public static final HttpSettings DEFAULT = new HttpSettings(
            30 * Nanos.PER_SECOND, 60 * Nanos.PER_SECOND, Payload.MAX_BYTES, null, null, List.of(), false);

    public HttpSettings {
        routes = List.copyOf(routes);
    }
}
