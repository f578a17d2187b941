package dev.hedgerow.config;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.plugin.PluginClass;
import dev.hedgerow.core.policy.spi.PolicyProvider;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.CancelSettings.PaidBy;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.QueueDiscipline;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Reads the {@code policy} section. It finds the {@link PolicyProvider} that {@code policy.type} names, checks the
 * scenario against what that provider says of itself, and then lets it read its own keys. The type may also
 * name the policy of a plugin.
 */
final class PolicyReader {
    private static final String DEFAULT_TYPE = "auto";
    private static final double DEFAULT_RETRY_BUDGET = 0.2;

    /** The keys besides {@code type} that every policy has. {@link PoolReader} reads them. */
    static final List<String> SHARED_KEYS = List.of("budget", "retry_budget", "rollout");

    private final Map<String, PolicyProvider> providersByName = new LinkedHashMap<>();
    private final Map<String, PluginClass> pluginsByName = new LinkedHashMap<>();

    /** The keys of all policies together, so that a misspelt key can be told from one of another policy. */
    private final List<String> allKeys;

    /** Creates a reader with new instances of the providers on the class path, so their caches last as long as it does. */
    PolicyReader(List<PluginClass> plugins) {
        this(ServiceLoader.load(PolicyProvider.class, PolicyReader.class.getClassLoader()), plugins);
    }

    PolicyReader(Iterable<PolicyProvider> providers, List<PluginClass> plugins) {
        Set<String> keys = new LinkedHashSet<>(List.of("type"));
        for (PolicyProvider provider : providers) {
            PolicyProvider other = providersByName.put(provider.name(), provider);
            if (other != null) {
                throw new IllegalStateException("two policies are called '" + provider.name() + "': "
                        + other.getClass().getName() + " and "
                        + provider.getClass().getName());
            }
            keys.addAll(provider.keys());
        }
        keys.addAll(SHARED_KEYS);
        allKeys = List.copyOf(keys);
        for (PluginClass plugin : plugins) {
            PluginClass other = pluginsByName.put(plugin.name(), plugin);
            if (other != null || providersByName.containsKey(plugin.name())) {
                throw plugin.nameTakenBy(other == null ? "a built-in policy" : "a policy in " + other.path());
            }
        }
    }

    /** Returns the value of {@code policy.type}, or the default, without checking that such a policy exists. */
    static String typeOf(Setting root) {
        return root.get("policy").get("type").orElse(DEFAULT_TYPE, Setting::text);
    }

    /** Returns {@code policy.retry_budget} as a share of the jobs. Only backends have such a budget. */
    static double retryBudget(Setting root, boolean backends) {
        Setting setting = root.get("policy").get("retry_budget");
        if (backends) {
            return setting.orElse(DEFAULT_RETRY_BUDGET, given -> given.share(100));
        }
        setting.refuse("this limits retries after an HTTP error, and the workers are not HTTP backends; remove it");
        return SchedulerSettings.NO_BUDGET;
    }

    Policy read(ScenarioPolicyConfig config) {
        Setting root = config.root();
        Setting section = root.get("policy");
        String type = section.get("type").orElse(DEFAULT_TYPE, this::knownType);
        PluginClass plugin = pluginsByName.get(type);
        if (plugin != null) {
            return readPlugin(root, plugin);
        }
        PolicyProvider provider = requireNonNull(providersByName.get(type));
        refuseKeysMeantForPlugins(section, provider);
        section.allowing(allKeys);
        refuseKeysOfOtherPolicies(section, provider);
        if (!provider.queuesAtWorkers()) {
            refuseWorkerQueueSettings(root, type);
        }
        if (provider.needsOneSlotPerWorker()) {
            requireOneSlotPerWorker(root, type);
        }
        Policy policy = provider.read(config);
        if (policy.queuesAtWorkers() != provider.queuesAtWorkers()) {
            throw new IllegalStateException("the policy '" + type + "' and its provider disagree on queuesAtWorkers");
        }
        return policy;
    }

    /** Reports that the plugins have no effect if none of these pools' sections names its policy. */
    void requirePluginUse(List<Setting> pools, Consumer<BadInputException> noEffect) {
        List<Setting> types =
                pools.stream().map(pool -> pool.get("policy").get("type")).toList();
        if (!pluginsByName.isEmpty() && types.stream().noneMatch(Setting::isGiven)) {
            noEffect.accept(types.get(0)
                    .fault("this is missing, so --plugin has no effect; set it to "
                            + String.join(" or ", pluginsByName.keySet())));
        }
    }

    private String knownType(Setting type) {
        List<String> known = new ArrayList<>(providersByName.keySet());
        known.addAll(pluginsByName.keySet());
        if (!known.contains(type.text())) {
            throw type.fault("'" + type.text() + "' is unknown; " + SpellingSuggester.suggest(type.text(), known)
                    + " (a policy of your own needs --plugin FILE)");
        }
        return type.text();
    }

    private static Policy readPlugin(Setting root, PluginClass plugin) {
        Policy policy = PluginPolicyReader.read(plugin, root.get("policy"));
        if (!policy.queuesAtWorkers()) {
            refuseWorkerQueueSettings(root, plugin.name());
        } else if (root.get("discipline").choice(QueueDiscipline.FIFO) != QueueDiscipline.FIFO) {
            throw root.get("discipline").fault("a plugin's copies are served in order; use fifo, or type: fork");
        } else if (root.get("cancel").get("paid_by").choice(PaidBy.LOSERS) == PaidBy.ALL) {
            throw root.get("cancel")
                    .get("paid_by")
                    .fault("'all' is for central policies, and " + plugin.name() + " queues at workers; use losers");
        }
        return policy;
    }

    /**
     * Refuses a key that no built-in policy has, if there are plugins. The key may be spelt rightly and be a plugin's, as
     * when {@code --set} gives it to every policy of a sweep, so the message names the policy that refused it.
     */
    private void refuseKeysMeantForPlugins(Setting section, PolicyProvider provider) {
        List<String> ownKeys = new ArrayList<>(provider.keys());
        ownKeys.addAll(SHARED_KEYS);
        ownKeys.add("type");
        for (String key : section.keys()) {
            if (!pluginsByName.isEmpty() && !allKeys.contains(key)) {
                String fix = SpellingSuggester.nearest(key, ownKeys)
                        .map(near -> "did you mean '" + near + "'?")
                        .orElse("if it is a plugin's, give it only where the type is "
                                + String.join(" or ", pluginsByName.keySet()));
                section.get(key).refuse("unknown key for " + provider.name() + "; " + fix);
            }
        }
    }

    private static void refuseKeysOfOtherPolicies(Setting section, PolicyProvider provider) {
        String fix =
                section.get("type").isGiven() ? "; remove it" : ", the default; give the policy's type, or remove it";
        for (String key : section.keys()) {
            if (!key.equals("type")
                    && !SHARED_KEYS.contains(key)
                    && !provider.keys().contains(key)) {
                section.get(key).refuse("this does not apply to " + provider.name() + fix);
            }
        }
    }

    private static void refuseWorkerQueueSettings(Setting root, String type) {
        root.get("classes")
                .refuse("classes send jobs to workers' queues, but under " + type
                        + " jobs wait in the dispatcher; use type: fork");
        Setting discipline = root.get("discipline");
        if (discipline.choice(QueueDiscipline.FIFO) != QueueDiscipline.FIFO) {
            throw discipline.fault("under " + type
                    + " nothing waits in a worker's queue, so there is nothing to order; use fifo, or type: fork");
        }
    }

    private static void requireOneSlotPerWorker(Setting root, String type) {
        for (Setting group : root.get("workers").items()) {
            Setting slots = group.get("slots");
            // HTTP backends have many slots unless they are given a number.
            if (slots.isGiven()
                    ? slots.count(1, Slots.MAX_COUNT) > 1
                    : group.get("urls").isGiven()) {
                throw slots.fault(type + " gives each job whole workers; use slots: 1, or auto, adarep or fork");
            }
        }
    }
}
