package dev.hedgerow.config;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds where a scenario describes each of its pools, and checks the keys that refer to pools by name. */
public final class PoolSections {
    /** The keys that describe a pool. At the top level they describe the default pool, and no other inherits them. */
    public static final List<String> KEYS =
            List.of("workers", "policy", "cancel", "replicas", "queue_limit", "classes", "discipline");

    private static final List<String> NAMED_POOL_KEYS =
            Stream.concat(KEYS.stream(), Stream.of("health")).toList();
    private static final int MAX_POOLS = 256;

    private PoolSections() {}

    /** Returns each pool's section by its name, in the order of the file. The top level comes first if it has workers. */
    public static Map<String, Setting> of(Setting root) {
        Setting pools = root.get("pools");
        Map<String, Setting> sections = new LinkedHashMap<>();
        if (root.get("workers").isGiven() || pools.keys().isEmpty()) {
            sections.put(PoolSpec.DEFAULT_NAME, root);
        } else {
            String example = pools.keys().iterator().next();
            KEYS.forEach(key -> root.get(key)
                    .refuse("this is for top-level workers, and there are none; a pool inherits nothing, so write it as"
                            + " pools." + example + "." + key));
        }
        for (String name : pools.keys()) {
            Setting section = pools.get(name);
            if (!name.matches("[A-Za-z0-9_][A-Za-z0-9_.-]{0,62}")) {
                throw section.fault("a pool's name has up to 63 letters, digits, '_', '-' and '.'; rename it");
            }
            if (sections.put(name, section.allowing(NAMED_POOL_KEYS)) != null) {
                throw section.fault("the top-level workers are the pool of this name; give this one another");
            }
        }
        if (sections.size() > MAX_POOLS) {
            throw pools.fault("there are more than " + MAX_POOLS + " pools; merge some, or use two dispatchers");
        }
        return sections;
    }

    /**
     * Returns the name of the pool that serves the requests to which no route gives one, or null if there is none. It is the
     * pool called {@code default}, or else an only pool that no route names.
     */
    static @Nullable String defaultName(List<String> names, List<HttpRoute> routes) {
        if (names.contains(PoolSpec.DEFAULT_NAME)) {
            return PoolSpec.DEFAULT_NAME;
        }
        return names.size() == 1 && routes.stream().allMatch(route -> route.pool() == null) ? names.get(0) : null;
    }

    /** Returns the name of the pool that a simulation or a run sends its load to. A dispatcher only checks the key. */
    static String loadedName(Setting root, List<String> names, ScenarioUse use) {
        Setting chosen = root.get("load").get("pool");
        if (chosen.isGiven()) {
            return chosen.oneOf(names);
        }
        if (names.contains(PoolSpec.DEFAULT_NAME)) {
            return PoolSpec.DEFAULT_NAME;
        }
        if (names.size() > 1 && use != ScenarioUse.DISPATCH) {
            throw chosen.fault("this is missing, and the load goes to one pool; pick one of " + String.join(", ", names)
                    + ", as with --set load.pool=" + names.get(0));
        }
        return names.get(0);
    }

    /** Returns whether the pool that a route's {@code pool} names has backends, and refuses a name that no pool has. */
    static boolean hasBackends(Setting routePool, Map<String, Boolean> backendsByPool) {
        if (routePool.isGiven()) {
            return requireNonNull(backendsByPool.get(routePool.oneOf(backendsByPool.keySet())));
        }
        // Without a default pool, the route is either an only pool's or is refused by checkRoutes.
        return backendsByPool.getOrDefault(PoolSpec.DEFAULT_NAME, backendsByPool.containsValue(true));
    }

    /** Refuses a route that leads to no pool, and pools of which none can get a request. */
    static void checkRoutes(Setting root, List<String> names, @Nullable String defaultName, ScenarioUse use) {
        if (defaultName != null) {
            return;
        }
        List<Setting> routes = root.get("http").get("routes").items();
        for (Setting route : routes) {
            route.get("pool")
                    .require("there are no top-level workers to serve the route, so give one of "
                            + String.join(", ", names));
        }
        if (routes.isEmpty() && use == ScenarioUse.DISPATCH) {
            throw root.get("pools")
                    .fault(
                            "no request would reach any of these; add routes, as in http: {routes: [{path: /search, pool: "
                                    + names.get(0) + "}]}");
        }
    }
}
