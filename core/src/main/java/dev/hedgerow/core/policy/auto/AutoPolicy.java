package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.policy.spi.PolicyConfig;
import dev.hedgerow.core.policy.spi.PolicyProvider;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;

/**
 * The default policy, which learns from the copies that it launches when another is worth its slot. It has no settings.
 *
 * @param shedsLoad whether an overload makes it refuse jobs long before their timeouts. That is right for HTTP backends,
 *     whose clients do not say how long they wait
 * @param leastDelayNanos the age before which no job gets an extra copy, for a driver that takes about so long to launch one
 * @param cancelsFreeSlots whether the driver releases a cancelled copy at once even if its worker works on. A worker's room is then
 *     learned without such copies, so the load must leave them out too
 * @param doubtsCrowding whether the driver's times include its own program's pauses and callbacks, which can pass for crowded workers.
 *     A job that is far overdue then gets its copy however busy they seem, unless most copies are late
 * @param learningGapNanos where the copies of a kind come closer together than this on average, it learns from a sample of them, to
 *     save processor time. With 0 it learns from all
 */
public record AutoPolicy(
        boolean shedsLoad,
        long leastDelayNanos,
        boolean cancelsFreeSlots,
        boolean doubtsCrowding,
        long learningGapNanos)
        implements Policy {
    /** Creates the policy for a driver that launches a copy at once, and keeps its slot until its work has ended. */
    public AutoPolicy(boolean shedsLoad) {
        this(shedsLoad, 0, false, false, 0);
    }

    /** Creates the policy for jobs whose timeouts are their clients' own. */
    public AutoPolicy() {
        this(false);
    }

    @Override
    public PolicyInstance create(PolicyContext context) {
        return new AutoInstance(context, this);
    }

    /** Provides {@code type: auto}, which is the default. */
    public static final class Provider implements PolicyProvider {
        @Override
        public String name() {
            return "auto";
        }

        @Override
        public Policy read(PolicyConfig config) {
            return new AutoPolicy(config.hasBackends());
        }
    }
}
