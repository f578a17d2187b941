package dev.hedgerow.core.collect;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class IntrusiveListTest {
    private static final class Member extends IntrusiveList.Node<Member> {
        final int rank;

        Member(int rank) {
            this.rank = rank;
        }
    }

    @Test
    void itMatchesASortedArrayListThroughRandomChanges() {
        Comparator<Member> byRank = Comparator.comparingInt(member -> member.rank);
        List<Member> members =
                IntStream.range(0, 6).mapToObj(index -> new Member(index / 2)).toList();
        IntrusiveList<Member> list = new IntrusiveList<>();
        List<Member> expected = new ArrayList<>();
        Random random = new Random(1);
        for (int change = 0; change < 3000; change++) {
            Member member = members.get(random.nextInt(members.size()));
            expected.remove(member);
            if (random.nextBoolean()) {
                member.unlink();
            } else {
                list.addInOrder(member, byRank);
                expected.add(member);
                expected.sort(byRank);
            }

            List<Member> actual = new ArrayList<>();
            for (Member each = list.first(); each != null; each = each.next()) {
                actual.add(each);
            }
            assertThat(actual).isEqualTo(expected).hasSize(list.size());
            assertThat(list.last()).isSameAs(expected.isEmpty() ? null : expected.get(expected.size() - 1));
        }
    }
}
