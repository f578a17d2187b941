package dev.hedgerow.config;

import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * One entry of {@code http.routes}: a set of requests that are treated alike, and whose latencies are learned together.
 *
 * @param name what the access log and the live page call it
 * @param matcher the requests that it takes
 * @param pool the name of the pool that serves them, or null for the top-level workers
 * @param replicate whether they may run twice; empty leaves that to their method
 * @param timeoutNanos the most time from the last byte of a request until a copy wins; empty leaves that to {@code http}
 * @param key where their keys are, or null if they have none
 * @param winRules how their responses are judged
 */
public record HttpRoute(
        String name,
        RouteMatcher matcher,
        @Nullable String pool,
        Optional<Boolean> replicate,
        OptionalLong timeoutNanos,
        @Nullable KeySource key,
        WinRules winRules) {
    /** What applies to a request that no route takes. */
    public static final HttpRoute NONE =
            new HttpRoute("", RouteMatcher.ALL, null, Optional.empty(), OptionalLong.empty(), null, WinRules.DEFAULT);
}
