package dev.hedgerow.config;

import dev.hedgerow.config.plugin.PluginClass;
import dev.hedgerow.config.plugin.PluginFailures;
import dev.hedgerow.core.plugin.CustomPolicy;
import dev.hedgerow.core.plugin.PolicySettings;
import dev.hedgerow.core.policy.PluginPolicy;
import dev.hedgerow.core.schedule.Policy;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Reads the {@code policy} section for a plugin's policy, whose keys are those that its constructor asks for. */
final class PluginPolicyReader {
    private PluginPolicyReader() {}

    /** Makes one instance on trial, so that a mistake in the settings or the constructor shows before anything runs. */
    static Policy read(PluginClass plugin, Setting section) {
        SectionSettings trial = new SectionSettings(section);
        boolean queuesAtWorkers;
        String method = "the constructor";
        try {
            CustomPolicy instance = trial.construct(plugin);
            method = "queuesAtWorkers";
            queuesAtWorkers = instance.queuesAtWorkers();
        } catch (Throwable error) {
            throw PluginFailures.describe(plugin, method, error);
        }
        List<String> known = new ArrayList<>(List.of("type"));
        known.addAll(trial.keysAskedFor);
        known.addAll(PolicyReader.SHARED_KEYS);
        section.allowing(known);
        return new PluginPolicy(
                () -> new SectionSettings(section).construct(plugin),
                queuesAtWorkers,
                PluginFailures.handlerFor(plugin));
    }

    /** The settings that one call of a constructor sees. */
    private static final class SectionSettings implements PolicySettings {
        final Set<String> keysAskedFor = new LinkedHashSet<>();

        private final Setting section;
        private boolean constructed;

        SectionSettings(Setting section) {
            this.section = section;
        }

        CustomPolicy construct(PluginClass plugin) {
            CustomPolicy instance = plugin.instantiate(this);
            constructed = true;
            return instance;
        }

        @Override
        public long nanos(String key, long fallbackNanos) {
            return get(key).orElse(fallbackNanos, Setting::nanos);
        }

        @Override
        public int count(String key, int fallback) {
            return get(key).orElse(fallback, value -> value.count(0, Integer.MAX_VALUE));
        }

        @Override
        public double number(String key, double fallback) {
            return get(key).orElse(fallback, value -> value.parse(SectionSettings::numberOrPercentage));
        }

        @Override
        public String text(String key, String fallback) {
            return get(key).orElse(fallback, Setting::text);
        }

        @Override
        public void require(String key, boolean condition, String problem) {
            if (!condition) {
                throw get(key).fault(problem);
            }
        }

        private Setting get(String key) {
            if (constructed) {
                throw new IllegalStateException(
                        "settings can be read only in the constructor; keep '" + key + "' in a field");
            }
            if (key.equals("type") || PolicyReader.SHARED_KEYS.contains(key)) {
                throw new IllegalArgumentException(
                        "every policy has the key '" + key + "'; give the setting another name");
            }
            keysAskedFor.add(key);
            return section.get(key);
        }

        private static double numberOrPercentage(String text) {
            return text.endsWith("%")
                    ? QuantityParser.number(text.substring(0, text.length() - 1).strip()) / 100
                    : QuantityParser.number(text);
        }
    }
}
