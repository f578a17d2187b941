package dev.hedgerow.core.policy;

import dev.hedgerow.core.policy.spi.ConfigValue;
import dev.hedgerow.core.policy.spi.PolicyConfig;
import dev.hedgerow.core.schedule.WorkerTraits;
import java.util.List;

/** The checks that several policies make of their settings. Each throws a fault of the value that it is given. */
final class SettingChecks {
    private SettingChecks() {}

    /** Refuses more copies than there can be workers, since two copies of a job never share one server. */
    static void requireEnoughWorkers(ConfigValue blamed, int copies, PolicyConfig config) {
        if (config.hasManyServers()) {
            int most = config.maxWorkerCount() - 1 + WorkerTraits.MAX_COPIES_ON_MANY_SERVERS;
            if (copies > most) {
                throw blamed.fault("an address with many_servers takes up to " + WorkerTraits.MAX_COPIES_ON_MANY_SERVERS
                        + " copies of a job; use at most " + most);
            }
        } else if (copies > config.maxWorkerCount()) {
            throw blamed.fault(copies + " copies need " + copies + " workers, but the scenario has "
                    + (config.isWorkerCountOpen() ? "at most " : "") + config.maxWorkerCount()
                    + "; use fewer copies or add workers"
                    + (config.hasBackends() ? ", or give many_servers: true to a URL that stands for a fleet" : ""));
        }
    }

    /** Refuses a group size that leaves workers over, if their number is known. */
    static void requireEqualGroups(ConfigValue blamed, int groupSize, PolicyConfig config) {
        int workerCount = config.workerCount();
        if (!config.isWorkerCountOpen() && workerCount % groupSize != 0) {
            throw blamed.fault(
                    workerCount + " workers do not divide into groups of " + groupSize + "; change one of the two");
        }
    }

    /** Refuses a list of launch times in which one is earlier than the one before it. */
    static <T extends Comparable<T>> void requireRising(ConfigValue blamed, List<T> times) {
        if (!times.equals(times.stream().sorted().toList())) {
            throw blamed.fault(
                    "these times all count from the job's start, so none can be below the one before it; put them in rising order");
        }
    }
}
