package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.FieldPointer;
import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.config.JsonCondition;
import dev.hedgerow.config.RouteMatcher;
import dev.hedgerow.config.WinRules;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.Terms;
import dev.hedgerow.dispatcher.content.ContentCoding;
import dev.hedgerow.dispatcher.content.FieldValues;
import dev.hedgerow.dispatcher.pool.RouteTable;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.grpc.GrpcFields;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Finds a request's route, which says who serves the request, whether it may run twice and how its responses are judged. */
final class Router {
    /** Makes the judge for one copy's response, unless the request is a gRPC call. */
    @FunctionalInterface
    interface Judges {
        ResponseJudge forRequest(RequestHead request, Match match);
    }

    /** Says what a request's body holds at a pointer. */
    @FunctionalInterface
    interface BodyFields {
        FieldValues at(FieldPointer pointer);
    }

    /**
     * What the routes make of one request.
     *
     * @param route the route that takes it, or {@link HttpRoute#NONE}
     * @param terms carries the route's number to the scheduler
     * @param key the request's key, if its route takes one and it has one
     * @param isRepeatable whether the request may run twice
     * @param isBatch whether a route has found the body to be an array of calls
     */
    record Match(
            HttpRoute route, Terms terms, @Nullable JobKey key, boolean isRepeatable, boolean isBatch, Judges judges) {
        String name() {
            return route.name();
        }

        /** The name of the pool that serves the request, or null for the top-level workers. */
        @Nullable
        String pool() {
            return route.pool();
        }

        OptionalLong timeoutNanos() {
            return route.timeoutNanos();
        }

        WinRules winRules() {
            return route.winRules();
        }
    }

    private final HttpSettings settings;
    private final RouteTable table;
    private final Judges judges;
    private final boolean hasBodyRoutes;
    /** The terms of each route's jobs, in the order of the routes. */
    private final List<Terms> terms;

    /** Makes a router whose routes all get their judges from {@code judges}. */
    Router(HttpSettings settings, RouteTable table, Judges judges) {
        this.settings = settings;
        this.judges = judges;
        this.table = table;
        hasBodyRoutes =
                table.routes().stream().anyMatch(route -> route.matcher().body() != null);
        terms = table.numbers().stream()
                .map(route -> new Terms(Terms.POLICY_NEED, List.of(), route))
                .toList();
    }

    RouteTable table() {
        return table;
    }

    /**
     * Whether the request's body could decide its route. No other request should wait for its body, and nor should a gRPC call,
     * whose client may wait for the response before it sends any.
     */
    boolean needsBody(RequestHead request) {
        if (!hasBodyRoutes
                || !request.hasBody()
                || GrpcFields.isGrpc(request)
                || request.bodyLength() > settings.replayLimitBytes()
                || ContentCoding.of(request.headers()) == ContentCoding.UNREADABLE) {
            return false;
        }
        String host = hostOf(request);
        RoutedPath path = RoutedPath.of(request.path());
        for (HttpRoute route : table.routes()) {
            if (matchesHead(route.matcher(), request, host, path)) {
                return route.matcher().body() != null;
            }
        }
        return false;
    }

    /** Routes a request whose body has not been read. */
    Match match(RequestHead request) {
        return match(request, pointer -> mayHoldJson(request) ? FieldValues.UNKNOWN : FieldValues.ABSENT);
    }

    /**
     * Applies the first route that matches. A request passes over a route that only might take it, or takes only part of its
     * batch, and then runs twice only if that route allows it too. A WebSocket never runs twice.
     */
    Match match(RequestHead request, BodyFields body) {
        boolean byDefault = isSafe(request.method()) || settings.repeatable();
        boolean mayRepeat = !request.webSocket();
        boolean isBatch = false;
        if (!terms.isEmpty()) {
            String host = hostOf(request);
            RoutedPath path = RoutedPath.of(request.path());
            for (int index = 0; index < terms.size(); index++) {
                HttpRoute route = table.routes().get(index);
                RouteMatcher matcher = route.matcher();
                mayRepeat &= !(path.isAmbiguous() && matcher.path() != null && matcher.matchesHost(host));
                if (!matchesHead(matcher, request, host, path)) {
                    continue;
                }
                boolean routeRepeats = route.replicate().orElse(byDefault);
                JsonCondition condition = matcher.body();
                if (condition != null) {
                    FieldValues found = body.at(condition.pointer());
                    isBatch |= found.isBatch();
                    if (found.isAmbiguous() || !found.areAllIn(condition.values())) {
                        mayRepeat &= routeRepeats || !found.mayInclude(condition.values());
                        continue;
                    }
                }
                JobKey key = route.key() == null ? null : RequestKeys.of(request, route.key());
                return new Match(route, terms.get(index), key, mayRepeat && routeRepeats, isBatch, judges);
            }
        }
        return new Match(HttpRoute.NONE, Terms.NONE, null, mayRepeat && byDefault, isBatch, judges);
    }

    /** Returns the name of the request's host in lower case, without a port or a final dot, or null if it names none. */
    static @Nullable String hostOf(RequestHead request) {
        String authority = request.authority();
        if (authority == null) {
            return null;
        }
        int colon = authority.lastIndexOf(':');
        int end = colon > authority.lastIndexOf(']') ? colon : authority.length();
        return authority
                .substring(0, authority.startsWith(".", end - 1) ? end - 1 : end)
                .toLowerCase(Locale.ROOT);
    }

    private static boolean matchesHead(
            RouteMatcher matcher, RequestHead request, @Nullable String host, RoutedPath path) {
        return matcher.matchesHost(host)
                && matcher.matchesMethod(request.method().name())
                && path.isCoveredBy(matcher);
    }

    /** Over HTTP/1.1, a request that calls itself gRPC may reach a server that ignores its type. */
    private static boolean mayHoldJson(RequestHead request) {
        return request.hasBody() && !(request.version().equals("2") && GrpcFields.isGrpc(request));
    }

    private static boolean isSafe(HttpMethod method) {
        return method.equals(HttpMethod.GET) || method.equals(HttpMethod.HEAD) || method.equals(HttpMethod.OPTIONS);
    }
}
