package dev.hedgerow.core.kind;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.schedule.Job;
import java.util.List;
import org.junit.jupiter.api.Test;

class KindStatesTest {
    private static final JobRequest REQUEST = new JobRequest(new DrawKey(1, 0, 1), 1, Nanos.NEVER, true, Payload.EMPTY);

    private final KindStates<Object> states = new KindStates<>(route -> new Object());
    /** It only makes the jobs, which stay unlaunched because nothing asks it to decide. */
    private final SchedulerFixture fixture = new SchedulerFixture(1, new NoRepPolicy());

    @Test
    void aKindOutOfBoundsIsRefused() {
        assertThatThrownBy(() -> launch(0, Job.MAX_KIND + 1)).isInstanceOf(IndexOutOfBoundsException.class);
        assertThat(fixture.scheduler.openJobs()).isZero();
    }

    @Test
    void eachKindOfEachRouteHasItsOwnStateAndEachRouteOneLeader() {
        List<Object> four = List.of(launch(7, 0), launch(7, 1), launch(2, 0), launch(2, 1));

        assertThat(four).doesNotHaveDuplicates();
        assertThat(launch(7, 1)).isSameAs(four.get(1));
        assertThat(states.leaders()).containsExactly(four.get(2), four.get(1));
    }

    @Test
    void aForgottenRouteStartsAfreshAndLeavesTheOthersAlone() {
        Object kept = launch(1, 1);
        Object forgotten = launch(2, 1);

        states.forgetRoute(2);

        assertThat(states.leaders()).containsExactly(kept);
        assertThat(launch(2, 1)).isNotSameAs(forgotten);
    }

    @Test
    void theLeastRecentlyUsedKindOfAnyRouteIsDroppedButNeverACommonOne() {
        Object common = launch(1, 0);
        Object busy = launch(0, 1);
        launch(1, 2);
        Object idle = launch(1, 2);
        Object nextIdle = launch(0, 3);
        for (int kind = 4; kind <= KindTable.CAPACITY + 1; kind++) {
            launch(0, 1);
            launch(0, kind);
        }

        assertThat(states.leaders()).containsExactly(busy, common);
        assertThat(launch(0, 3)).isSameAs(nextIdle);
        assertThat(launch(1, 2)).isNotSameAs(idle);
    }

    @Test
    void theLeadStaysBetweenEqualKindsAndThenFollowsTheTraffic() {
        Object first = launch(0, 1);
        for (int pair = 0; pair < 1500; pair++) {
            launch(0, 1);
            launch(0, 2);
            launch(0, 2);
            launch(0, 1);
            assertThat(states.leaders()).containsExactly(first);
        }
        for (int job = 0; job < 500; job++) {
            launch(0, 2);
        }

        assertThat(states.leaders()).containsExactly(launch(0, 2));
    }

    @Test
    void aKindThatMayBeCopiedLeadsABusierOneUntilItsJobsStop() {
        JobRequest once = new JobRequest(REQUEST.key(), 1, Nanos.NEVER, false, Payload.EMPTY);
        Object writes = launch(once, 1);
        Object reads = launch(0, 2);
        for (int job = 0; job < 999; job++) {
            launch(once, 1);
        }
        assertThat(states.leaders()).containsExactly(reads);

        launch(once, 1);
        assertThat(states.leaders()).containsExactly(writes);
    }

    private Object launch(int route, int kind) {
        return launch(REQUEST.withRoute(route), kind);
    }

    private Object launch(JobRequest request, int kind) {
        return states.forLaunch(fixture.scheduler.submit(request, kind, null, false, this, 0));
    }
}
