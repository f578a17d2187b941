package dev.hedgerow.core.schedule;

import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.draw.internal.WeightedChoice;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Sorts jobs into classes, and into the rollout or its control group. Both follow from a job's key alone, so whoever
 * tallies results can tell them without asking the scheduler.
 *
 * @param rollout the share of jobs that the policy applies to
 */
public record JobCohorts(List<JobClass> classes, double rollout) {
    public static final JobCohorts NONE = new JobCohorts(List.of(), 1);

    public JobCohorts {
        classes = List.copyOf(classes);
        if (!classes.isEmpty()) {
            WeightedChoice.requireWhole(
                    classes.stream().mapToDouble(JobClass::share).sum());
        }
    }

    /** Returns the job's class, or null if there are no classes. */
    public @Nullable JobClass classOf(DrawKey key) {
        return classes.isEmpty()
                ? null
                : classes.get(WeightedChoice.pick(
                        classes, JobClass::share, key.draws(Purpose.CLASS).uniform()));
    }

    public boolean hasControlGroup() {
        return rollout < 1;
    }

    /** Whether the job is in the control group, which is never replicated. */
    public boolean isControl(DrawKey key) {
        return hasControlGroup() && key.draws(Purpose.ROLLOUT).uniform() > rollout;
    }
}
