package dev.hedgerow.core.policy;

import dev.hedgerow.core.schedule.Board;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicySpec;

/** One copy of each job, on the next free slot. */
public record NoRep() implements PolicySpec {
    @Override
    public Policy create(Board board) {
        return new CentralPolicy(board, CentralPolicy.ALL_SLOTS);
    }
}
