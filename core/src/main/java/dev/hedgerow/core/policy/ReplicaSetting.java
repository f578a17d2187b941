package dev.hedgerow.core.policy;

import dev.hedgerow.core.policy.spi.ConfigValue;
import dev.hedgerow.core.policy.spi.PolicyConfig;
import java.util.OptionalInt;

/** Shows the scenario's {@code replicas} to the policies whose own settings depend on it. */
final class ReplicaSetting {
    private ReplicaSetting() {}

    /** Returns how many replicas a job has, or nothing if every worker may serve every job. */
    static OptionalInt of(PolicyConfig config) {
        ConfigValue value = config.scenarioKey("replicas");
        int replicas = value.isGiven() ? value.count(1, Integer.MAX_VALUE) : Integer.MAX_VALUE;
        return replicas < config.maxWorkerCount() ? OptionalInt.of(replicas) : OptionalInt.empty();
    }

    /** Reports copies beyond a job's replicas as having no effect, so that a sweep over either may have such points. */
    static void reportSurplusCopies(ConfigValue blamed, int copies, PolicyConfig config) {
        int replicas = of(config).orElse(copies);
        if (!config.hasManyServers() && copies > replicas + config.backupCount()) {
            config.reportNoEffect(
                    blamed,
                    copies + " copies need " + copies + " replicas, but a job has " + replicas
                            + "; use fewer copies or raise replicas");
        }
    }
}
