package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.FailureRules;
import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.core.Terms;
import dev.hedgerow.http.RequestHead;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.List;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds a request's route, which says whether the request may run twice and how its responses are judged. */
final class Router {
    /** Matches a dot segment, or a slash in disguise. Servers disagree on where such a path leads. */
    private static final Pattern AMBIGUOUS = Pattern.compile("(?i)/(\\.|%2e){1,2}([/;]|$)|//|\\\\|%2f|%5c");

    /**
     * What the routes make of one request.
     *
     * @param terms carries the route's number to the scheduler
     * @param path the route's own path, or empty if none matches
     * @param isRepeatable whether the request may run twice
     * @param judges gives the judge for each copy's response, unless the request is a gRPC call
     * @param failsOn the responses that the route counts as failures
     */
    record Match(
            Terms terms, String path, boolean isRepeatable, Supplier<ResponseJudge> judges, FailureRules failsOn) {}

    private final HttpSettings settings;
    private final Supplier<ResponseJudge> judges;
    /** The terms of each route's jobs, in the order of the routes. */
    private final List<Terms> terms;

    /** Makes a router whose routes all get their judges from {@code judges}. */
    Router(HttpSettings settings, Supplier<ResponseJudge> judges) {
        this.settings = settings;
        this.judges = judges;
        terms = IntStream.rangeClosed(1, settings.routes().size())
                .mapToObj(route -> new Terms(Terms.POLICY_NEED, List.of(), route))
                .toList();
    }

    /**
     * Applies the first route that matches. A WebSocket never runs twice, and nor does a request whose route is in
     * doubt.
     */
    Match match(RequestHead request) {
        boolean byDefault = isSafe(request.method()) || settings.repeatable();
        if (!terms.isEmpty()) {
            String path = decodedPath(request.path());
            if (path == null) {
                return new Match(Terms.NONE, "", false, judges, FailureRules.DEFAULT);
            }
            for (int index = 0; index < terms.size(); index++) {
                HttpRoute route = settings.routes().get(index);
                if (route.matches(request.method().name(), path)) {
                    return new Match(
                            terms.get(index),
                            route.path(),
                            !request.webSocket() && route.replicate().orElse(byDefault),
                            judges,
                            route.failsOn());
                }
            }
        }
        return new Match(Terms.NONE, "", !request.webSocket() && byDefault, judges, FailureRules.DEFAULT);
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
