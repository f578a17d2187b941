package dev.hedgerow.core.policy.auto;

import static dev.hedgerow.core.SchedulerFixture.fork;
import static dev.hedgerow.core.SchedulerFixture.ms;

import dev.hedgerow.core.policy.AdaRepPolicy;
import dev.hedgerow.core.policy.IdleCopiesPolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.RestartPolicy;
import dev.hedgerow.core.schedule.Policy;
import java.util.List;
import java.util.stream.Stream;

/** The policies that work with any number of workers and slots, as a source for parameterized tests. */
final class EveryPolicy {
    static final String SOURCE = "dev.hedgerow.core.policy.auto.EveryPolicy#all";

    private EveryPolicy() {}

    static Stream<Policy> all() {
        return Stream.concat(
                Stream.of(
                        new AutoPolicy(),
                        new NoRepPolicy(),
                        new AdaRepPolicy(List.of(ms(15))),
                        new IdleCopiesPolicy(),
                        new RestartPolicy(ms(15))),
                Stream.of(Placement.values())
                        .filter(placement -> placement != Placement.GROUPS)
                        .map(placement -> fork(2, placement, 15)));
    }
}
