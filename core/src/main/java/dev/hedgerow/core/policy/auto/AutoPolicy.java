package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.policy.spi.PolicyConfig;
import dev.hedgerow.core.policy.spi.PolicyProvider;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;

/**
 * The default policy, which learns from the copies that it launches when another is worth its slot. It has no settings.
 */
public record AutoPolicy() implements Policy {
    @Override
    public PolicyInstance create(PolicyContext context) {
        return new AutoInstance(context);
    }

    /** Provides {@code type: auto}, which is the default. */
    public static final class Provider implements PolicyProvider {
        @Override
        public String name() {
            return "auto";
        }

        @Override
        public Policy read(PolicyConfig config) {
            return new AutoPolicy();
        }
    }
}
