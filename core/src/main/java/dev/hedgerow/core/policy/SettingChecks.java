package dev.hedgerow.core.policy;

import dev.hedgerow.core.policy.spi.ConfigValue;
import java.util.List;

/** The checks that several policies make of their settings. Each throws a fault of the value that it is given. */
final class SettingChecks {
    private SettingChecks() {}

    /** Refuses more copies than there are workers, since two copies of a job never share one. */
    static void requireEnoughWorkers(ConfigValue blamed, int copies, int workerCount) {
        if (copies > workerCount) {
            throw blamed.fault(copies + " copies need " + copies + " workers, but the scenario has " + workerCount
                    + "; use fewer copies or add workers");
        }
    }

    /** Refuses a group size that leaves workers over. */
    static void requireEqualGroups(ConfigValue blamed, int groupSize, int workerCount) {
        if (workerCount % groupSize != 0) {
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
