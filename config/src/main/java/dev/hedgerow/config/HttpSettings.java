package dev.hedgerow.config;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The scenario's {@code http} section.
 *
 * @param timeoutNanos the most time from the last byte of a request until a copy wins, unless its route has its own
 * @param idleNanos how long a client's connection or a body may stand still
 * @param backendIdleNanos the longest that a connection to a backend is kept between two requests
 * @param replayLimitBytes the largest body that is kept, so that it can be sent more than once
 * @param health the path that health checks ask backends for, or null to go by their connections alone
 * @param accessLog the file to log requests to, or null for none
 * @param routes the routes, of which the first that matches a request applies
 * @param repeatable whether a request may run twice whatever its method, unless its route says otherwise
 * @param trustedProxies the peers whose forwarded fields are believed
 * @param proxyProtocol whether each client's connection starts with a PROXY protocol header
 * @param onClientClose what becomes of a request whose client closes its sending side
 * @param earlyHints whether a backend's {@code 103 Early Hints} may be relayed
 * @param grpc what applies only to gRPC calls
 */
public record HttpSettings(
        long timeoutNanos,
        long idleNanos,
        long backendIdleNanos,
        int replayLimitBytes,
        @Nullable String health,
        @Nullable Path accessLog,
        List<HttpRoute> routes,
        boolean repeatable,
        TrustedProxies trustedProxies,
        boolean proxyProtocol,
        OnClientClose onClientClose,
        boolean earlyHints,
        GrpcSettings grpc) {
    /** A server cannot tell a client that has left from one that has only finished sending, so the operator chooses. */
    public enum OnClientClose {
        /** The request is still answered, but after all others and without extra copies. */
        FINISH,
        /** The request is given up at once, along with every copy of it. */
        CANCEL
    }

    /**
     * How many requests a backend gets at once by default. It is more than ordinary servers work on, so that their own
     * limit is the one that applies.
     */
    public static final int DEFAULT_BACKEND_SLOTS = 1024;

    public static final HttpSettings DEFAULT = new HttpSettings(
            30 * Nanos.PER_SECOND,
            60 * Nanos.PER_SECOND,
            60 * Nanos.PER_SECOND,
            Payload.MAX_BYTES,
            null,
            null,
            List.of(),
            false,
            TrustedProxies.NOT_GIVEN,
            false,
            OnClientClose.FINISH,
            true,
            GrpcSettings.DEFAULT);

    public HttpSettings {
        routes = List.copyOf(routes);
    }

    HttpSettings withRoutes(List<HttpRoute> others) {
        return with(others, health, grpc);
    }

    /** Returns a copy that checks health at this path, and for gRPC asks about this service. */
    HttpSettings withHealth(@Nullable String path, @Nullable String grpcService) {
        return with(routes, path, new GrpcSettings(grpc.timeoutNanos(), grpc.maxTimeoutNanos(), grpcService));
    }

    private HttpSettings with(List<HttpRoute> otherRoutes, @Nullable String otherHealth, GrpcSettings otherGrpc) {
        return new HttpSettings(
                timeoutNanos,
                idleNanos,
                backendIdleNanos,
                replayLimitBytes,
                otherHealth,
                accessLog,
                otherRoutes,
                repeatable,
                trustedProxies,
                proxyProtocol,
                onClientClose,
                earlyHints,
                otherGrpc);
    }
}
