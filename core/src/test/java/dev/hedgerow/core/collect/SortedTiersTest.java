package dev.hedgerow.core.collect;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class SortedTiersTest {
    private static final class Member extends IntrusiveList.Node<Member> {}

    @Test
    void itAgreesWithASortedMap() {
        SortedTiers<Member> tiers = new SortedTiers<>();
        TreeMap<Double, Member> expected = new TreeMap<>();
        Random random = new Random(1);

        for (int step = 0; step < 5000; step++) {
            double key = random.nextInt(step < 500 ? 3 : 40) / 3.0;
            Member present = expected.remove(key);
            assertThat(tiers.listOf(key).first()).isSameAs(present);
            if (present == null) {
                expected.put(key, new Member());
                tiers.listOf(key).add(expected.get(key));
            } else {
                present.unlink();
                tiers.remove(key);
            }
            double probe = random.nextInt(40) / 3.0;
            assertThat(tiers.first()).isSameAs(valueOf(expected.firstEntry()));
            assertThat(tiers.firstAbove(probe)).isSameAs(valueOf(expected.higherEntry(probe)));
        }
    }

    private static Member valueOf(Map.Entry<Double, Member> entry) {
        return entry == null ? null : entry.getValue();
    }
}
