package dev.hedgerow.config;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.spi.ConfigValue;
import dev.hedgerow.core.policy.spi.PolicyConfig;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.JobClass;
import java.util.List;
import java.util.function.Consumer;

/**
 * Shows a policy the parts of a scenario that have been read before it.
 *
 * @param root the pool's section, which for top-level workers is the whole scenario
 * @param maxWorkerCount how many workers there may come to be, once their host names are looked up
 * @param noEffect receives each setting that is valid but changes nothing
 */
record ScenarioPolicyConfig(
        Setting root,
        List<Scenario.WorkerSpec> workers,
        int maxWorkerCount,
        List<JobClass> classes,
        CancelSettings cancellation,
        Distribution jobSize,
        Consumer<BadInputException> noEffect)
        implements PolicyConfig {

    @Override
    public ConfigValue get(String key) {
        return root.get("policy").get(key);
    }

    @Override
    public ConfigValue scenarioKey(String key) {
        return root.get(key);
    }

    @Override
    public int workerCount() {
        return workers.size();
    }

    @Override
    public boolean hasBackends() {
        return workers.get(0).url() != null;
    }

    @Override
    public boolean hasManyServers() {
        return workers.stream().anyMatch(worker -> worker.traits().manyServers());
    }

    @Override
    public int backupCount() {
        return (int) workers.stream().filter(worker -> worker.traits().backup()).count();
    }

    @Override
    public List<Distribution> serviceTimes() {
        for (Setting group : root.get("workers").items()) {
            group.get("service").require(PolicyReader.typeOf(root) + " needs to know each worker's service time");
        }
        return workers.stream().map(worker -> requireNonNull(worker.service())).toList();
    }

    @Override
    public void reportNoEffect(ConfigValue value, String why) {
        noEffect.accept(new BadInputException(requireNonNull(value.fault(why).getMessage())));
    }
}
