package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.config.RouteMatcher;
import dev.hedgerow.config.WinRules;
import dev.hedgerow.core.Terms;
import dev.hedgerow.dispatcher.pool.RouteTable;
import dev.hedgerow.http.RequestHead;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds a request's route, which says whether the request may run twice and how its responses are judged. */
final class Router {
    /** Matches a dot segment, or a slash in disguise. Servers disagree on where such a path leads. */
    private static final Pattern AMBIGUOUS = Pattern.compile("(?i)/(\\.|%2e){1,2}([/;]|$)|//|\\\\|%2f|%5c");

    /**
     * What the routes make of one request.
     *
     * @param route the route that takes it, or {@link HttpRoute#NONE}
     * @param terms carries the route's number to the scheduler
     * @param isRepeatable whether the request may run twice
     * @param judges gives the judge for each copy's response, unless the request is a gRPC call
     */
    record Match(HttpRoute route, Terms terms, boolean isRepeatable, Supplier<ResponseJudge> judges) {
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
    private final Supplier<ResponseJudge> judges;
    /** The terms of each route's jobs, in the order of the routes. */
    private final List<Terms> terms;

    /** Makes a router whose routes all get their judges from {@code judges}. */
    Router(HttpSettings settings, RouteTable table, Supplier<ResponseJudge> judges) {
        this.settings = settings;
        this.judges = judges;
        this.table = table;
        terms = table.numbers().stream()
                .map(route -> new Terms(Terms.POLICY_NEED, List.of(), route))
                .toList();
    }

    RouteTable table() {
        return table;
    }

    /**
     * Applies the first route that matches. A WebSocket never runs twice, and nor does a request whose route is in
     * doubt. That one is matched by its path as it was sent, since it still needs a pool.
     */
    Match match(RequestHead request) {
        boolean byDefault = isSafe(request.method()) || settings.repeatable();
        boolean mayRepeat = !request.webSocket();
        if (!terms.isEmpty()) {
            String decoded = decodedPath(request.path());
            String path = decoded == null ? request.path() : decoded;
            mayRepeat &= decoded != null;
            String host = hostOf(request.authority());
            for (int index = 0; index < terms.size(); index++) {
                HttpRoute route = table.routes().get(index);
                RouteMatcher matcher = route.matcher();
                if (matcher.matchesHost(host)
                        && matcher.matchesMethod(request.method().name())
                        && matcher.matchesPath(path)
                        && matcher.body() == null) {
                    boolean isRepeatable = mayRepeat && route.replicate().orElse(byDefault);
                    return new Match(route, terms.get(index), isRepeatable, judges);
                }
            }
        }
        return new Match(HttpRoute.NONE, Terms.NONE, mayRepeat && byDefault, judges);
    }

    /** Returns the authority's name in lower case, without its port or a final dot. */
    private static @Nullable String hostOf(@Nullable String authority) {
        if (authority == null) {
            return null;
        }
        int colon = authority.lastIndexOf(':');
        int end = colon > authority.lastIndexOf(']') ? colon : authority.length();
        return authority
                .substring(0, authority.startsWith(".", end - 1) ? end - 1 : end)
                .toLowerCase(Locale.ROOT);
    }

    private static boolean isSafe(HttpMethod method) {
        return method.equals(HttpMethod.GET) || method.equals(HttpMethod.HEAD) || method.equals(HttpMethod.OPTIONS);
    }

    /**
     * Returns the path with its escapes undone, or null if it could slip into a route that opts in or past one that
     * opts out.
     */
    private static @Nullable String decodedPath(String path) {
        try {
            return AMBIGUOUS.matcher(path).find() ? null : new QueryStringDecoder(path).path();
        } catch (IllegalArgumentException badEscape) {
            return null;
        }
    }
}
