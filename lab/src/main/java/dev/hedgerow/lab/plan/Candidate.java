package dev.hedgerow.lab.plan;

import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * A policy to try.
 *
 * @param label a few words for a table
 * @param keys the policy as a scenario writes it
 */
public record Candidate(Kind kind, String label, Policy policy, double budget, Map<String, Object> keys) {
    /** From the least to the most that an operator has to understand and keep tuned. */
    public enum Kind {
        BASELINE,
        AUTO,
        /** Another copy after a delay, on a slot that is free. */
        ADAREP,
        /** Another copy after a delay, even if it has to queue. */
        HEDGE,
        /** Several copies at once. */
        FORK,
        /** What Definition 8 of Joshi, Soljanin and Wornell recommends. */
        JSW,
        /** The grouping that carries the most. */
        UPFRONT
    }

    Candidate(Kind kind, String label, Policy policy, Map<String, Object> keys) {
        this(kind, label, policy, SchedulerSettings.NO_BUDGET, keys);
    }

    /** The same, with at most that budget. */
    Candidate within(double share) {
        if (share >= budget) {
            return this;
        }
        Map<String, Object> capped = new LinkedHashMap<>(keys);
        capped.put(
                "budget",
                BigDecimal.valueOf(share)
                                .movePointRight(2)
                                .round(new MathContext(12))
                                .stripTrailingZeros()
                                .toPlainString()
                        + "%");
        return new Candidate(kind, label, policy, share, capped);
    }

    public boolean replicates() {
        return kind != Kind.BASELINE;
    }
}
