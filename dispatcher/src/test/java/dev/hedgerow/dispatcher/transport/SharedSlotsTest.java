package dev.hedgerow.dispatcher.transport;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.dispatcher.transport.SharedSlots.Demand;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class SharedSlotsTest {
    private final SharedSlots slots = new SharedSlots();
    private final List<String> woken = new ArrayList<>();
    private final SharedSlots.Holder a = holder("a");
    private final SharedSlots.Holder b = holder("b");
    private final SharedSlots.Holder c = holder("c");

    @Test
    void aFreedSlotGoesToThoseWhoWaitInTurnAndNotBackToItsHolder() {
        slots.resize(1);
        assertThat(a.claim(0, 1)).isEqualTo(1);
        assertThat(b.claim(0, 1)).isZero();
        assertThat(c.decided(1, 0, Demand.WAITING_JOB)).isTrue();

        assertThat(a.claim(0, 1)).isZero();
        assertThat(b.claim(0, 1)).isEqualTo(1);
        b.keep(0);
        assertThat(c.claim(0, 1)).isEqualTo(1);
        c.keep(0);

        assertThat(woken).containsExactly("b", "c", "a");
    }

    @Test
    void aSlotThatNobodyCanUseComesToRest() {
        slots.resize(1);
        a.claim(0, 1);
        b.decided(1, 0, Demand.WAITING_JOB);
        c.decided(1, 0, Demand.WAITING_JOB);
        a.keep(0);

        for (int round = 0; round < 5; round++) {
            b.decided(b.heldByOthers(), 0, Demand.WAITING_JOB);
            c.decided(c.heldByOthers(), 0, Demand.WAITING_JOB);
        }

        assertThat(woken).hasSizeLessThanOrEqualTo(3);
        assertThat(a.claim(0, 1)).isEqualTo(1);
    }

    @Test
    void aDecisionThatMissedAFreedSlotIsMadeAgain() {
        slots.resize(1);
        a.claim(0, 1);
        int seen = b.heldByOthers();
        a.keep(0);

        assertThat(b.decided(seen, 0, Demand.WAITING_JOB)).isFalse();
    }

    @Test
    void aWaitingJobGoesBeforeAnExtraCopy() {
        slots.resize(1);
        a.claim(0, 1);
        b.decided(1, 0, Demand.EXTRA_COPY);
        c.decided(1, 0, Demand.WAITING_JOB);

        a.close();
        assertThat(woken).containsExactly("c");
        c.close();
        assertThat(woken).containsExactly("c", "b");
    }

    @Test
    void fewerSlotsTakeEffectAsCopiesEnd() {
        slots.resize(3);
        a.claim(0, 3);
        slots.resize(1);
        a.keep(1);
        assertThat(b.claim(0, 1)).isZero();
        a.keep(0);
        assertThat(b.claim(0, 1)).isEqualTo(1);
    }

    private SharedSlots.Holder holder(String name) {
        return slots.open(isAwaited -> {
            if (isAwaited) {
                woken.add(name);
            }
        });
    }
}
