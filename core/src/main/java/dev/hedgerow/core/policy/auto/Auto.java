package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.schedule.Board;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicySpec;

/** Learns from the copies that it launches when another is worth its slot. It has nothing to set. */
public record Auto() implements PolicySpec {
    @Override
    public Policy create(Board board) {
        return new AutoPolicy(board);
    }
}
