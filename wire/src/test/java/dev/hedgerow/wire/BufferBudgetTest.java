package dev.hedgerow.wire;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.embedded.EmbeddedChannel;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;

/** Whom the bound on buffers sheds and when, in simulated time. */
class BufferBudgetTest {
    private static final int KIB = 1 << 10;

    private final Queue<Runnable> ticks = new ArrayDeque<>();
    private final List<String> shed = new ArrayList<>();
    private long nowNanos;
    private final BufferBudget budget = new BufferBudget(800 * KIB, () -> nowNanos, ticks::add);

    @Test
    void itIsTightAboveHalfAndShedsNobodyUpToTheBound() {
        FakeHolder holder = new FakeHolder("only", 400);
        tick();
        assertThat(budget.isTight()).isFalse();

        holder.kibibytes = 800;
        tick();
        assertThat(budget.isTight()).isTrue();
        assertThat(budget.usedBytes()).isEqualTo(800 * KIB);
        assertThat(shed).isEmpty();

        holder.account.close();
        tick();
        assertThat(budget.usedBytes()).isZero();
        assertThat(ticks).isEmpty();
    }

    @Test
    void thoseThatStoodStillOrOnlyGrewGoBeforeALargerOneThatMoves() {
        FakeHolder download = new FakeHolder("download", 300);
        var unusedLongPoll = new FakeHolder("long poll", 2);
        FakeHolder trickle = new FakeHolder("trickle", 50);
        tick();
        var unusedReader = new FakeHolder("stalled reader", 150);
        tick();
        download.kibibytes = 290;
        trickle.kibibytes = 51;
        tick();

        var unusedFresh = new FakeHolder("fresh", 350);
        tick();
        assertThat(shed).containsExactly("trickle", "stalled reader");
        assertThat(budget.shedCount()).isEqualTo(2);
        assertThat(budget.usedBytes()).isEqualTo(642 * KIB);
    }

    @Test
    void aConnectionThatIsRefilledBetweenCountsHasNotStoodStill() {
        EmbeddedChannel channel = new EmbeddedChannel();
        new FakeHolder("download", 300).account.closeWith(channel);
        tick();
        var unusedReader = new FakeHolder("stalled reader", 300);
        tick();
        channel.pipeline().fireChannelWritabilityChanged();
        tick();

        var unusedFresh = new FakeHolder("fresh", 300);
        tick();
        assertThat(shed).containsExactly("stalled reader");

        nowNanos++;
        var unusedNext = new FakeHolder("next", 300);
        budget.afterRead(50 * KIB);
        assertThat(shed).as("once it has stopped").containsExactly("stalled reader", "download");
    }

    @Test
    void aClientThatHasLeftGoesFirstAndOneThatCannotBeShedIsPassedOver() {
        new FakeHolder("sent body", 500).sheddable = false;
        tick();
        var unused = new FakeHolder("waiting", 200);
        tick();
        new FakeHolder("left", 110).abandoned = true;
        var unusedFresh = new FakeHolder("fresh", 20);
        tick();

        assertThat(shed).containsExactly("left", "waiting");
    }

    @Test
    void smallHoldersAreShedLargestFirstIfTheyAloneFillTheBound() {
        for (int count = 0; count < 100; count++) {
            var unusedSmaller = new FakeHolder("smaller", 1);
            var unusedLarger = new FakeHolder("larger", 10);
        }
        tick();

        assertThat(shed).hasSize(40).containsOnly("larger");
    }

    @Test
    void readsEnforceTheBoundBetweenTicksAndWhatIsBeingFreedCostsNobodyElse() {
        var unusedOld = new FakeHolder("old", 500);
        tick();
        nowNanos++;
        var unusedNew = new FakeHolder("new", 500);
        budget.afterRead(49 * KIB);
        assertThat(shed).isEmpty();

        budget.afterRead(KIB);
        budget.afterRead(50 * KIB);
        assertThat(shed).containsExactly("old");
    }

    @Test
    void siblingsHaveOneBoundAndOnlyTheOneWithTooMuchSheds() {
        BufferBudget sibling = new BufferBudget(800 * KIB, () -> nowNanos, ticks::add);
        sibling.shareBoundWith(budget);
        var unusedLarge = new FakeHolder("large", 750);
        tick();
        assertThat(sibling.isTight()).isTrue();
        assertThat(shed).isEmpty();

        var unusedSmall = new FakeHolder(sibling, "small", 100);
        sibling.afterRead(25 * KIB);
        assertThat(budget.usedBytes()).isEqualTo(850 * KIB);
        assertThat(shed).isEmpty();

        tick();
        assertThat(shed).containsExactly("large");
        assertThat(sibling.shedCount()).isEqualTo(1);
    }

    private void tick() {
        nowNanos += BufferBudget.TICK_NANOS;
        ticks.remove().run();
    }

    /** Keeps its bytes when it is shed, as a connection does until Netty has closed it. */
    private final class FakeHolder implements BufferBudget.Holder {
        final String name;
        final BufferBudget.Account account;
        int kibibytes;
        boolean sheddable = true;
        boolean abandoned;

        FakeHolder(String name, int kibibytes) {
            this(budget, name, kibibytes);
        }

        FakeHolder(BufferBudget within, String name, int kibibytes) {
            account = within.open(this);
            this.name = name;
            this.kibibytes = kibibytes;
        }

        @Override
        public long heldBytes() {
            return (long) kibibytes * KIB;
        }

        @Override
        public boolean shed() {
            return sheddable && shed.add(name);
        }

        @Override
        public boolean isAbandoned() {
            return abandoned;
        }
    }
}
