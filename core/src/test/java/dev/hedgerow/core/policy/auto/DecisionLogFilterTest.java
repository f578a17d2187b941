package dev.hedgerow.core.policy.auto;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.core.schedule.LearnedDecision.Reason;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class DecisionLogFilterTest {
    private static final LearnedDecision IDLE = decision(Reason.IDLE_SLOTS, 10, 0);
    private static final LearnedDecision BUSY = decision(Reason.BUSY, 80, 0);

    private final DecisionLogFilter news = new DecisionLogFilter();
    private long nowNanos;

    @Test
    void theFirstRealDecisionIsToldAtOnce() {
        assertThat(toldAt(decision(Reason.LEARNING, 0, 0), 10)).isEmpty();
        assertThat(toldAt(IDLE, 100)).containsExactly(1);
    }

    @Test
    void aChangeIsToldOnceItHasLasted() {
        toldAt(IDLE, 10);
        assertThat(toldAt(BUSY, 4)).isEmpty();
        assertThat(toldAt(decision(Reason.IDLE_SLOTS, 20, 0), 10)).isEmpty();
        assertThat(toldAt(decision(Reason.IDLE_SLOTS, 40, 0), 10)).containsExactly(5);
        assertThat(toldAt(decision(Reason.IDLE_SLOTS, 40, 1), 10)).containsExactly(5);
        assertThat(toldAt(BUSY, 10)).containsExactly(5);
    }

    @Test
    void wanderingOverABoundaryIsToldOnceAndSettlingIsToldLater() {
        toldAt(IDLE, 10);
        toldAt(BUSY, 10);
        for (int turn = 0; turn < 20; turn++) {
            assertThat(toldAt(IDLE, 30)).isEmpty();
            assertThat(toldAt(BUSY, 30)).isEmpty();
        }
        assertThat(toldAt(IDLE, 100)).containsExactly(60);
    }

    /** The seconds, from 1, at which a decision that holds for so many is news. */
    private List<Integer> toldAt(LearnedDecision decision, int seconds) {
        List<Integer> told = new ArrayList<>();
        for (int second = 1; second <= seconds; second++) {
            nowNanos += Nanos.PER_SECOND;
            if (news.shouldLog(decision, nowNanos)) {
                told.add(second);
            }
        }
        return told;
    }

    private static LearnedDecision decision(Reason reason, long spareAfterMs, int slowWorkers) {
        return new LearnedDecision(0, reason, spareAfterMs * Nanos.PER_MILLI, Nanos.NEVER, 1, 0.5, slowWorkers);
    }
}
