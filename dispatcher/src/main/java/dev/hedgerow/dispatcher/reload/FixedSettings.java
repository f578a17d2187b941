package dev.hedgerow.dispatcher.reload;

import dev.hedgerow.config.PoolSections;
import dev.hedgerow.config.Setting;
import dev.hedgerow.config.YamlNode;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The text of the settings that something cannot change while it runs, by their paths, so that two versions of a scenario can
 * be compared.
 */
record FixedSettings(Map<String, String> values) {
    /** What a running pool can change. */
    static final List<String> CHANGEABLE_IN_POOL =
            List.of("workers", "policy.budget", "policy.retry_budget", "policy.rollout");

    /** Returns the settings of the server itself, which are all but its pools and routes. */
    static FixedSettings ofServer(Setting root) {
        Map<String, String> values = new TreeMap<>();
        List<String> changeable = Stream.concat(
                        PoolSections.KEYS.stream(), Stream.of("pools", "http.routes", "load.pool"))
                .toList();
        root.keys().forEach(key -> collect(root.get(key), key, changeable, values));
        return new FixedSettings(values);
    }

    /** Returns the settings of a pool. They are the same whether its section is the top level or an entry of {@code pools}. */
    static FixedSettings ofPool(Setting section) {
        Map<String, String> values = new TreeMap<>();
        Stream.concat(PoolSections.KEYS.stream(), Stream.of("health"))
                .forEach(key -> collect(section.get(key), key, CHANGEABLE_IN_POOL, values));
        return new FixedSettings(values);
    }

    /** Returns the paths at which the other differs. */
    List<String> differences(FixedSettings other) {
        return Stream.concat(values.keySet().stream(), other.values.keySet().stream())
                .distinct()
                .filter(path -> !Objects.equals(values.get(path), other.values.get(path)))
                .toList();
    }

    private static void collect(Setting setting, String path, List<String> changeable, Map<String, String> values) {
        if (changeable.contains(path)) {
            return;
        }
        if (setting.node() instanceof YamlNode.Fields) {
            setting.keys().forEach(key -> collect(setting.get(key), path + "." + key, changeable, values));
        } else if (setting.isGiven()) {
            values.put(path, setting.node().brief());
        }
    }
}
