package dev.hedgerow.lab.plan.output;

import dev.hedgerow.lab.plan.Plan;
import dev.hedgerow.lab.plan.PlanRequest;
import dev.hedgerow.lab.plan.Planner;
import dev.hedgerow.lab.plan.input.PlanInputs;
import java.util.function.DoubleConsumer;

/**
 * A plan, and what it was made from.
 *
 * @param slotsGiven false if one slot a worker was only assumed
 */
public record PlanAnswer(PlanInputs logs, Plan plan, boolean slotsGiven) {
    /** Where the answer can only be to ask for the slots, the user is not kept waiting for a search. */
    public static PlanAnswer compute(
            PlanRequest question, PlanInputs logs, boolean slotsGiven, DoubleConsumer progress) {
        Plan plan = !slotsGiven && question.isBeyondEveryPolicy()
                ? Planner.baselineOnly(question)
                : Planner.plan(question, progress);
        return new PlanAnswer(logs, plan, slotsGiven);
    }

    PlanRequest question() {
        return plan.question();
    }

    boolean isHttp() {
        return logs.isHttp() && question().need() == 1;
    }

    String goalName() {
        return question().goal().share().isPresent() ? question().goal().name() : "the mean";
    }
}
