package dev.hedgerow.dispatcher.pool;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SharedLimitTest {
    private final SharedLimit limit = new SharedLimit(120);

    @Test
    void aPoolHasAllButTheReservesOfTheOthers() {
        SharedLimit.Share greedy = limit.open(new Object());
        SharedLimit.Share second = limit.open(new Object());
        SharedLimit.Share third = limit.open(new Object());

        assertThat(fill(greedy)).isEqualTo(80);
        assertThat(fill(second)).isEqualTo(20);
        second.add(-20);
        second.close();
        third.close();
        assertThat(fill(greedy)).isEqualTo(40);
    }

    @Test
    void theTotalIsBoundedAndEachReserveIsThereInAnyOrder() {
        List<SharedLimit.Share> shares =
                Stream.generate(() -> limit.open(new Object())).limit(4).toList();
        int[] used = new int[shares.size()];
        Random random = new Random(1);
        for (int step = 0; step < 5000; step++) {
            int index = random.nextInt(shares.size());
            int freed = random.nextInt(used[index] + 1);
            shares.get(index).add(-freed);
            used[index] -= freed;
            if (random.nextBoolean()) {
                used[index] += fill(shares.get(index));
                assertThat(used[index]).isGreaterThanOrEqualTo(15);
            }
            assertThat(used[0] + used[1] + used[2] + used[3]).isLessThanOrEqualTo(120);
        }
    }

    @Test
    void theSharesOfOnePoolCountTogetherAndEitherCanHaveItAll() {
        SharedLimit.Share first = limit.open("pool");
        SharedLimit.Share second = limit.open("pool");

        assertThat(first.isShared()).isFalse();
        assertThat(fill(first)).isEqualTo(120);
        first.add(-30);
        assertThat(fill(second)).isEqualTo(30);
    }

    /** Takes as much as the share can have, and returns how much that was. */
    private static int fill(SharedLimit.Share share) {
        int taken = 0;
        for (share.add(1); !share.isExceeded(); share.add(1)) {
            taken++;
        }
        share.add(-1);
        return taken;
    }
}
