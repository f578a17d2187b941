package dev.hedgerow.cli.scenario;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Reads a dispatcher's scenario, and later versions of it that differ only in what a running dispatcher can change. */
public final class Reload {
    private static final String WORKERS = "workers";
    private static final List<String> CHANGEABLE = List.of(WORKERS, "policy.budget", "policy.rollout");

    private final DispatcherFlags flags;
    private final Map<String, String> firstValues;
    private final Scenario first;

    public Reload(DispatcherFlags flags, Source source) {
        this.flags = flags;
        first = flags.scenario(source);
        firstValues = values(source);
    }

    public Scenario first() {
        return first;
    }

    /** Throws {@link BadInput} if it is broken, or changes anything else. */
    public Scenario next(Source source) {
        Scenario next = flags.scenario(source);
        Map<String, String> values = values(source);
        List<String> refused = Stream.concat(firstValues.keySet().stream(), values.keySet().stream())
                .distinct()
                .filter(path -> !CHANGEABLE.contains(path) && !Objects.equals(firstValues.get(path), values.get(path)))
                .toList();
        if (!refused.isEmpty()) {
            throw refusal(
                    source,
                    String.join(", ", refused),
                    "only " + String.join(", ", CHANGEABLE) + " can change in a running dispatcher");
        }
        if (next.hasBackends() != first.hasBackends()) {
            throw refusal(source, WORKERS, "a running dispatcher cannot change between worker processes and backends");
        }
        if (first.scheduler().needsFixedWorkers() && !next.workers().equals(first.workers())) {
            throw refusal(source, WORKERS, "these cannot change under a policy or classes that name them by number");
        }
        return next;
    }

    private static BadInput refusal(Source source, String paths, String why) {
        return new BadInput(source.name() + ": " + paths + ": " + why + "; undo the change, or restart the dispatcher");
    }

    private static Map<String, String> values(Source source) {
        Map<String, String> values = new TreeMap<>();
        collect(new Study(source).onlyPoint(), values);
        return values;
    }

    private static void collect(Setting setting, Map<String, String> values) {
        if (setting.node() instanceof Node.Fields && !CHANGEABLE.contains(setting.path())) {
            setting.keys().forEach(key -> collect(setting.get(key), values));
        } else if (setting.isGiven()) {
            values.put(setting.path(), setting.node().brief());
        }
    }
}
