package dev.hedgerow.lab.plan;

import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * A policy, with its settings, that the planner simulates.
 *
 * @param label a few words that name it in a table
 * @param budget the most extra copies that it may launch, as a share of the jobs
 * @param scenarioKeys the keys and values that select this policy in a scenario
 */
public record Candidate(Kind kind, String label, Policy policy, double budget, Map<String, Object> scenarioKeys) {
    /**
     * The families of candidates, in order of how much an operator has to understand and keep tuned. Of two candidates
     * that do about equally well, the planner recommends the earlier kind.
     */
    public enum Kind {
        /** Launches no more copies than a job needs. */
        BASELINE,
        /** Learns by itself when to launch another copy. */
        AUTO,
        /** Launches another copy after a delay, if a slot is free. */
        ADAREP,
        /** Launches another copy after a delay, even if it has to queue. */
        HEDGE,
        /** Launches several copies at once. */
        FORK,
        /** Forks and keeps as many copies as Definition 8 of Joshi, Soljanin and Wornell recommends. */
        JSW,
        /** Sends each job to a whole group of workers, with the grouping that has the highest capacity. */
        UPFRONT
    }

    Candidate(Kind kind, String label, Policy policy, Map<String, Object> scenarioKeys) {
        this(kind, label, policy, SchedulerSettings.NO_BUDGET, scenarioKeys);
    }

    /** Returns this candidate with its budget lowered to a share, unless it is that low already. */
    Candidate withBudgetAtMost(double share) {
        if (share >= budget) {
            return this;
        }
        Map<String, Object> capped = new LinkedHashMap<>(scenarioKeys);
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
