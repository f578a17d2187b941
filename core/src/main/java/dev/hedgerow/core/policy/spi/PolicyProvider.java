package dev.hedgerow.core.policy.spi;

import dev.hedgerow.core.schedule.Policy;
import java.util.List;

/**
 * Gives a policy its name and reads its settings from a scenario.
 *
 * <p>Providers are found with {@link java.util.ServiceLoader}. To add one, write a public class with a public
 * constructor without parameters, and list it in {@code META-INF/services/dev.hedgerow.core.policy.spi.PolicyProvider}.
 * One instance reads all the points of a sweep, one after another, so it may cache what is costly to work out.
 */
public interface PolicyProvider {
    /** Returns the word that selects this policy in {@code policy.type}. No two providers may share one. */
    String name();

    /**
     * Returns the keys that this policy accepts under {@code policy}. Any other is refused before {@link #read} is
     * called, apart from {@code type}, {@code budget} and {@code rollout}, which every policy has.
     */
    default List<String> keys() {
        return List.of();
    }

    /**
     * Returns what {@link Policy#queuesAtWorkers} returns for this provider's policies. It is needed before a policy is
     * read, because a scenario may have {@code classes} or a {@code discipline} only if copies queue at the workers.
     */
    default boolean queuesAtWorkers() {
        return false;
    }

    /** Returns whether the policy gives each job whole workers, so that a worker with several slots is refused. */
    default boolean needsOneSlotPerWorker() {
        return false;
    }

    /**
     * Reads the policy's settings. It reports a mistake by throwing the {@link ConfigValue#fault} of the value to
     * blame.
     */
    Policy read(PolicyConfig config);
}
