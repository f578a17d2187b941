package dev.hedgerow.cli.plan;

import dev.hedgerow.lab.plan.Plan;
import dev.hedgerow.lab.plan.Question;

/**
 * A plan, and what it was made from.
 *
 * @param slotsGiven false if one slot a worker was only assumed
 */
public record Answer(Logs logs, Plan plan, boolean slotsGiven) {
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
