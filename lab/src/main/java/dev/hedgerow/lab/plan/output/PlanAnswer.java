package dev.hedgerow.lab.plan.output;

import dev.hedgerow.lab.plan.Plan;
import dev.hedgerow.lab.plan.PlanRequest;
import dev.hedgerow.lab.plan.Planner;
import dev.hedgerow.lab.plan.input.PlanInputs;
import java.util.function.DoubleConsumer;

/**
 * A plan together with the inputs that it was made from, which is all that the output needs.
 *
 * @param slotsGiven whether the user gave {@code --slots}. If not, one slot for each worker was assumed.
 */
public record PlanAnswer(PlanInputs inputs, Plan plan, boolean slotsGiven) {
    /**
     * Runs the planner. If the answer can only be to ask for {@code --slots}, it simulates just the baseline, so that
     * the user does not wait for a useless search.
     */
    public static PlanAnswer compute(
            PlanRequest request, PlanInputs inputs, boolean slotsGiven, DoubleConsumer progress) {
        Plan plan = !slotsGiven && request.isBeyondEveryPolicy()
                ? Planner.baselineOnly(request)
                : Planner.plan(request, progress);
        return new PlanAnswer(inputs, plan, slotsGiven);
    }

    PlanRequest request() {
        return plan.request();
    }

    /** Whether the advice is for HTTP backends rather than for worker processes. */
    boolean isHttp() {
        return inputs.isHttp() && request().need() == 1;
    }

    /** Returns the goal as a sentence names it, such as "p99" or "the mean". */
    String goalName() {
        return request().goal().share().isPresent() ? request().goal().name() : "the mean";
    }
}
