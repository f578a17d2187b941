package dev.hedgerow.core.policy;

import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;

/** One copy of each job, on the next free slot. */
public record NoRepPolicy() implements Policy {
    @Override
    public boolean launchesExtraCopies() {
        return false;
    }

    @Override
    public PolicyInstance create(PolicyContext board) {
        return new CentralQueueInstance(board, CentralQueueInstance.ALL_SLOTS);
    }
}
