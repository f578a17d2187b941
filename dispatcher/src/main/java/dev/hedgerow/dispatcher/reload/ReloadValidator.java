package dev.hedgerow.dispatcher.reload;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.PoolSections;
import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioDocument;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.Setting;
import java.util.ArrayList;
import java.util.List;

/**
 * Reads a dispatcher's scenario, and accepts a later version only if it differs in what a running dispatcher can change.
 */
final class ReloadValidator {
    private static final String WORKERS = "workers";

    /** One version of the scenario, as it was read and as it was written. */
    record Version(Scenario scenario, Setting root) {
        /** Returns the text of all that the pool cannot change while it runs. */
        String fixedSettings(PoolSpec pool) {
            Setting section = sectionOf(pool.name());
            // The scheduler's settings hold the numbers of workers where the policy or a class names them.
            String workers = pool.scheduler().needsFixedWorkers()
                    ? section.get(WORKERS).node().brief()
                    : "";
            return FixedSettings.ofPool(section).values() + " " + pool.hasBackends() + " " + workers;
        }

        /** Flags may have given the top-level workers, which {@link PoolSections} would then miss. */
        private Setting sectionOf(String name) {
            Setting named = root.get("pools").get(name);
            return named.isGiven() ? named : root;
        }

        private boolean hasPoolsKey() {
            return root.get("pools").isGiven();
        }
    }

    private final DispatcherFlags flags;
    private final SampleLoader sampleLoader;
    private final Version first;

    /** Reads the first version. */
    ReloadValidator(DispatcherFlags flags, SampleLoader sampleLoader, ScenarioSource source) {
        this.flags = flags;
        this.sampleLoader = sampleLoader;
        first = read(source);
    }

    Version first() {
        return first;
    }

    /**
     * Reads a later version. It throws {@link BadInputException} if that is broken, or changes what needs a restart.
     *
     * @param running the version that is in effect
     * @param hasTcpPort whether the dispatcher takes jobs over TCP
     */
    Version next(ScenarioSource source, Version running, boolean hasTcpPort) {
        Version next = read(source);
        List<String> refused =
                new ArrayList<>(FixedSettings.ofServer(running.root).differences(FixedSettings.ofServer(next.root)));
        boolean hasPools = running.hasPoolsKey() || next.hasPoolsKey();
        if (!hasPools) {
            refused.addAll(0, FixedSettings.ofPool(running.root).differences(FixedSettings.ofPool(next.root)));
        }
        if (!refused.isEmpty()) {
            throw refusal(
                    source,
                    String.join(", ", refused),
                    "only " + String.join(", ", FixedSettings.CHANGEABLE_IN_POOL)
                            + ", pools and http.routes can change in a running dispatcher");
        }
        if (!hasPools) {
            requireSameKindOfWorkers(source, running.scenario, next.scenario);
        }
        requirePorts(source, next.scenario, hasTcpPort);
        return next;
    }

    private Version read(ScenarioSource source) {
        return new Version(flags.scenario(source, sampleLoader), new ScenarioDocument(source).onlyPoint());
    }

    private static void requireSameKindOfWorkers(ScenarioSource source, Scenario running, Scenario next) {
        if (next.hasBackends() != running.hasBackends()) {
            throw refusal(source, WORKERS, "a running dispatcher cannot change between worker processes and backends");
        }
        if (running.scheduler().needsFixedWorkers() && !next.workers().equals(running.workers())) {
            throw refusal(source, WORKERS, "these cannot change under a policy or classes that name them by number");
        }
    }

    /** Refuses pools that do not fit the ports, which were opened for the first version. */
    private void requirePorts(ScenarioSource source, Scenario next, boolean hasTcpPort) {
        if (hasTcpPort && !next.takesTcpJobs()) {
            throw refusal(source, WORKERS, "the TCP port needs a default pool of worker processes");
        }
        if (next.hasBackends() && !flags.http() && !first.scenario.hasBackends()) {
            throw refusal(source, "pools", "backends need an HTTP port, and this dispatcher has none");
        }
    }

    private static BadInputException refusal(ScenarioSource source, String paths, String why) {
        return new BadInputException(
                source.name() + ": " + paths + ": " + why + "; undo the change, or restart the dispatcher");
    }
}
