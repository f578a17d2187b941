package dev.hedgerow.cli.plan;

import dev.hedgerow.lab.plan.Plan;
import dev.hedgerow.lab.plan.Planner;
import dev.hedgerow.lab.plan.Question;
import java.util.function.DoubleConsumer;

/**
 * A plan, and what it was made from.
 *
 * @param slotsGiven false if one slot a worker was only assumed
 */
public record Answer(Logs logs, Plan plan, boolean slotsGiven) {
    /** Where the answer can only be to ask for the slots, the user is not kept waiting for a search. */
    public static Answer to(Question question, Logs logs, boolean slotsGiven, DoubleConsumer progress) {
        Plan plan = !slotsGiven && question.isBeyondEveryPolicy()
                ? Planner.baselineOnly(question)
                : Planner.plan(question, progress);
        return new Answer(logs, plan, slotsGiven);
    }

    Question question() {
        return plan.question();
    }

    boolean isHttp() {
        return logs.isHttp() && question().need() == 1;
    }

    String goalName() {
        return question().goal().share().isPresent() ? question().goal().name() : "the mean";
    }
}
