package dev.hedgerow.core.policy;

import dev.hedgerow.core.policy.spi.PolicyConfig;
import dev.hedgerow.core.policy.spi.PolicyProvider;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;

/** The policy without replication: each job waits in the dispatcher and runs once, on the next free slot. */
public record NoRepPolicy() implements Policy {
    @Override
    public boolean launchesExtraCopies() {
        return false;
    }

    @Override
    public PolicyInstance create(PolicyContext context) {
        return new CentralQueueInstance(context, CentralQueueInstance.ALL_SLOTS);
    }

    /** Provides {@code type: norep}. */
    public static final class Provider implements PolicyProvider {
        @Override
        public String name() {
            return "norep";
        }

        @Override
        public Policy read(PolicyConfig config) {
            if (config.get("budget").isGiven()) {
                config.reportNoEffect(config.get("budget"), "norep launches no extra copies to cap; remove it");
            }
            return new NoRepPolicy();
        }
    }
}
