package dev.hedgerow.lab.theory;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Caches the results that need a search or a decision process, so that a sweep works out each once. A disabled cache
 * skips them.
 */
final class SearchCache {
    private final boolean enabled;
    private final Map<List<Object>, Object> results;

    SearchCache(boolean enabled, Map<List<Object>, Object> results) {
        this.enabled = enabled;
        this.results = results;
    }

    /**
     * Returns the result of the search, running it only if the key is new, or nothing if searches are turned off. The
     * key must hold everything that the result depends on.
     */
    <T> Optional<T> run(List<Object> key, Class<T> type, Supplier<T> search) {
        return enabled ? Optional.of(type.cast(results.computeIfAbsent(key, any -> search.get()))) : Optional.empty();
    }
}
