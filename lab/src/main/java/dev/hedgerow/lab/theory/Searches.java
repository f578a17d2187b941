package dev.hedgerow.lab.theory;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** The results that take a search or a decision process. Each is done once for a sweep, or not at all where nobody asked. */
final class Searches {
    private final boolean wanted;
    private final Map<List<Object>, Object> done;

    Searches(boolean wanted, Map<List<Object>, Object> done) {
        this.wanted = wanted;
        this.done = done;
    }

    /** The key must hold everything that the answer depends on. */
    <T> Optional<T> run(List<Object> key, Class<T> type, Supplier<T> search) {
        return wanted ? Optional.of(type.cast(done.computeIfAbsent(key, any -> search.get()))) : Optional.empty();
    }
}
