package dev.hedgerow.core.policy;

import dev.hedgerow.core.plugin.CustomPolicy;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import java.util.function.Supplier;

/**
 * Presents a user's {@link CustomPolicy} as a policy like any other. {@link PluginInstance} applies it.
 *
 * @param factory makes a new instance of the user's class for each scheduler
 */
public record PluginPolicy(Supplier<CustomPolicy> factory, boolean queuesAtWorkers, FailureHandler onFailure)
        implements Policy {
    /** Decides what follows when the user's code throws or breaks a rule. */
    public interface FailureHandler {
        /**
         * Reports the failure of the method with this name. It may throw to end a simulation. If it returns, the scheduler
         * goes on without the user's code, and gives each job only the copies that it needs.
         */
        void failed(String method, Throwable error);

        /** Whether the code has failed in any scheduler that uses this policy. The others then give it up too. */
        default boolean hasFailed() {
            return false;
        }
    }

    @Override
    public boolean runsUsersCode() {
        return true;
    }

    /** Returns 2 if copies queue at the workers. The true number is not known, so a single hedge is assumed. */
    @Override
    public int queuedCopies() {
        return queuesAtWorkers ? 2 : 1;
    }

    @Override
    public PolicyInstance create(PolicyContext context) {
        return new PluginInstance(this, context);
    }
}
