package dev.hedgerow.core.policy.spi;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.JobClass;
import java.util.List;

/** What a {@link PolicyProvider} sees of a scenario: the policy's own keys, and the system that the policy must fit. */
public interface PolicyConfig {
    /** Returns the value of a key under {@code policy}, which may not be {@linkplain ConfigValue#isGiven given}. */
    ConfigValue get(String key);

    /**
     * Returns the value of a top-level key of the scenario, such as {@code cancel}. With it a policy can point to the
     * line of a setting that it cannot work with.
     */
    ConfigValue scenarioKey(String key);

    /** Returns how many workers the scenario has. They are numbered from 1. */
    int workerCount();

    /** Returns whether the workers are HTTP backends and not worker processes. */
    boolean hasBackends();

    /** Returns whether some backend stands for many servers, and so may take several copies of a job. */
    boolean hasManyServers();

    /** Returns how many of the workers are backups. Every job may use them, beside its replicas. */
    int backupCount();

    /**
     * Returns the most workers that there may come to be. That is above {@link #workerCount} where a dispatcher is given
     * host names, since each address of a name is a worker unless the policy needs fixed workers.
     */
    int maxWorkerCount();

    /** Whether the number of workers is not known until their host names are looked up, and may change later. */
    default boolean isWorkerCountOpen() {
        return maxWorkerCount() > workerCount();
    }

    /** Returns each worker's service time, in order of number. It refuses a scenario that leaves one out. */
    List<Distribution> serviceTimes();

    /** Returns the distribution of the factor by which a job multiplies its service times. */
    Distribution jobSize();

    /** Returns the classes of jobs, or an empty list if any worker may serve any job. */
    List<JobClass> classes();

    /** Returns which losing copies a cancel can stop, and what that costs. */
    CancelSettings cancellation();

    /**
     * Reports a value that is valid but changes nothing here. That is a mistake in a single scenario, but a sweep may
     * have some such points, so this method may either throw or return.
     *
     * @param why the reason that it has no effect, and the fix
     */
    void reportNoEffect(ConfigValue value, String why);
}
