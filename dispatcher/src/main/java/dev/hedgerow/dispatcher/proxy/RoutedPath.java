package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.RouteMatcher;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.regex.Pattern;

/**
 * A request's path, as routes see it.
 *
 * @param decoded the path with its escapes undone
 * @param isAmbiguous whether servers disagree on where it leads, so that it could slip into a route that opts in or past one
 *     that opts out
 */
record RoutedPath(String decoded, boolean isAmbiguous) {
    /** Matches a dot segment, or a slash in disguise. */
    private static final Pattern AMBIGUOUS = Pattern.compile("(?i)/(\\.|%2e){1,2}([/;]|$)|//|\\\\|%2f|%5c");

    private static final Pattern PARENT_SEGMENT = Pattern.compile("[/\\\\]\\.\\.([/\\\\;]|$)");

    private static final Pattern STRAY_PERCENT = Pattern.compile("%(?!\\p{XDigit}{2})");

    static RoutedPath of(String path) {
        try {
            return new RoutedPath(decode(path), AMBIGUOUS.matcher(path).find());
        } catch (IllegalArgumentException badEscape) {
            return new RoutedPath(decode(STRAY_PERCENT.matcher(path).replaceAll("%25")), true);
        }
    }

    /** Whether the route covers the path. One with a {@code ..} segment may lead out of any route but the root's. */
    boolean isCoveredBy(RouteMatcher route) {
        return route.matchesPath(isAmbiguous && PARENT_SEGMENT.matcher(decoded).find() ? "/" : decoded);
    }

    private static String decode(String path) {
        return new QueryStringDecoder(path).path();
    }
}
