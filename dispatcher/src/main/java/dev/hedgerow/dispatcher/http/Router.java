package dev.hedgerow.dispatcher.http;

import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.core.Terms;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds a request's route, and so whether it may run twice. */
final class Router {
    /** Servers disagree on where such a path leads: a dot segment, or a slash in disguise. */
    private static final Pattern AMBIGUOUS = Pattern.compile("(?i)/(\\.|%2e){1,2}([/;]|$)|//|\\\\|%2f|%5c");

    /** {@code path} is empty where no route matches. */
    record Match(Terms terms, String path, Optional<Boolean> replicate) {}

    private static final Match NONE = new Match(Terms.NONE, "", Optional.empty());
    private static final Match UNCLEAR = new Match(Terms.NONE, "", Optional.of(false));

    private final HttpSettings settings;
    private final List<Match> matches = new ArrayList<>();

    Router(HttpSettings settings) {
        this.settings = settings;
        for (HttpRoute route : settings.routes()) {
            matches.add(new Match(
                    new Terms(Terms.POLICY_NEED, List.of(), matches.size() + 1), route.path(), route.replicate()));
        }
    }

    Match match(Request request) {
        if (matches.isEmpty()) {
            return NONE;
        }
        String path = plain(request.path());
        if (path == null) {
            return UNCLEAR;
        }
        for (int index = 0; index < matches.size(); index++) {
            if (settings.routes().get(index).matches(request.method().name(), path)) {
                return matches.get(index);
            }
        }
        return NONE;
    }

    boolean isRepeatable(Request request, Match match) {
        HttpMethod method = request.method();
        boolean safe =
                method.equals(HttpMethod.GET) || method.equals(HttpMethod.HEAD) || method.equals(HttpMethod.OPTIONS);
        return !request.webSocket && match.replicate.orElse(safe || settings.repeatable());
    }

    /** With its escapes undone, or null if it could slip into a route that opts in, or past one that opts out. */
    private static @Nullable String plain(String path) {
        try {
            return AMBIGUOUS.matcher(path).find() ? null : new QueryStringDecoder(path).path();
        } catch (IllegalArgumentException badEscape) {
            return null;
        }
    }
}
