package dev.hedgerow.core.kind;

import static dev.hedgerow.core.schedule.Job.COMMON_KIND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Job;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KindTableTest {
    private final KindTable table = new KindTable();
    private final Random random = new Random(1);
    private long nowNanos;

    @Test
    void aServiceWithOneNameKeepsOneKindFromItsFirstJob() {
        assertThat(run(0.1, 20_000, () -> "only").get("only")).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.2, 2, 200})
    void theBusiestNameIsSoonApartFromTheRestAtAnyRate(double perSecond) {
        Supplier<String> names = () -> random.nextInt(10) == 0 ? "slow" : "quick";
        kindOf("slow");
        run(perSecond, 70 / perSecond, names);
        Map<String, Set<Integer>> kinds = run(perSecond, 5000 / perSecond, names);

        assertThat(kinds.get("quick")).hasSize(1).doesNotContainAnyElementsOf(kinds.get("slow"));
    }

    @Test
    void aQuietExactNameKeepsAKindOfItsOwnAndAScanOfThemIsForgotten() {
        for (int name = 100; name < 1000; name++) {
            table.kindOfExactName(0, name, 0);
        }
        assertThat(table.size()).isEqualTo(KindTable.CAPACITY);

        Set<Integer> quietKinds = new HashSet<>();
        for (int second = 0; second < 2000; second++) {
            table.kindOfExactName(0, 1, second * 1_000_000_000L);
            if (second > 400 && second % 60 == 0) {
                quietKinds.add(table.kindOfExactName(0, 2, second * 1_000_000_000L));
            }
        }
        assertThat(quietKinds).hasSize(1).doesNotContain(Job.COMMON_KIND);
        assertThat(table.size()).isEqualTo(2);
    }

    @Test
    void aNameIsOneKindOnEachRoute() {
        assertThat(table.kindOf(1, 7, 0)).isNotEqualTo(table.kindOf(2, 7, 0));
    }

    @ParameterizedTest
    @ValueSource(ints = {15, 40, 1000})
    void manyQuietNamesStayTogetherForADay(int names) {
        run(2, 300, () -> "name" + random.nextInt(names));

        assertThat(run(2, 86_400, () -> "name" + random.nextInt(names)).values())
                .containsOnly(Set.of(COMMON_KIND));
    }

    @Test
    void theSameNamesGetAKindEachOnceTheyAreBusy() {
        run(400, 20, () -> "name" + random.nextInt(40));

        assertThat(run(400, 60, () -> "name" + random.nextInt(40)).values())
                .doesNotHaveDuplicates()
                .allSatisfy(kinds -> assertThat(kinds).hasSize(1).doesNotContain(COMMON_KIND));
    }

    @Test
    void aFloodOfNewNamesTakesNoKindEndsNoneAndKeepsNoBusyNameOut() {
        int early = kindOf("early");
        Supplier<String> flood = () -> switch (random.nextInt(500)) {
            case 0 -> "early";
            case 1 -> "late";
            default -> "scan" + random.nextLong();
        };
        Map<String, Set<Integer>> kinds = run(2000, 40, flood);

        assertThat(kinds.remove("early")).containsExactly(early);
        assertThat(kinds.remove("late")).hasSize(2);
        assertThat(new HashSet<>(kinds.values())).containsExactly(Set.of(COMMON_KIND));
        assertThat(table.size()).isEqualTo(2);
    }

    @Test
    void aQuietNameKeepsItsKindOnlyIfThatHasLearnedEnough() {
        run(100, 10, () -> "trained");
        run(100, 1, () -> "burst");
        int trained = kindOf("trained");
        assertThat(kindOf("burst")).isNotEqualTo(COMMON_KIND);
        run(10, 3600, () -> "other");

        assertThat(kindOf("trained")).isEqualTo(trained);
        assertThat(kindOf("burst")).isEqualTo(COMMON_KIND);
    }

    @Test
    void aFullTableKeepsItsKindsAgainstEqualNamesButNotAgainstAFarBusierOne() {
        Supplier<String> equals = () -> "name" + random.nextInt(2 * KindTable.CAPACITY);
        run(1000, 20, equals);
        Map<String, Set<Integer>> before = run(1000, 60, equals);
        assertThat(table.size()).isEqualTo(KindTable.CAPACITY);
        assertThat(before.values()).allSatisfy(kinds -> assertThat(kinds).hasSize(1));

        run(2000, 2, () -> random.nextBoolean() ? "late" : equals.get());

        assertThat(before.values()).doesNotContain(Set.of(kindOf("late")));
        assertThat(table.size()).isEqualTo(KindTable.CAPACITY);
    }

    @Test
    void numbersComeRoundWithoutMeetingOneThatIsInUse() {
        run(100, 10, () -> "lasting");
        int lasting = kindOf("lasting");
        Set<Integer> numbers = new HashSet<>();
        for (long name = 0; name < Job.MAX_KIND + 1000; name++) {
            int kind = COMMON_KIND;
            while (kind == COMMON_KIND) {
                nowNanos += 20 * Nanos.PER_MILLI;
                kind = table.kindOf(0, name, nowNanos);
            }
            numbers.add(kind);
            kindOf("lasting");
        }

        assertThat(numbers.size()).isEqualTo(Job.MAX_KIND - 1);
        assertThat(numbers.contains(lasting)).isFalse();
    }

    /** Sends jobs at even intervals, and returns the kinds that each name was given. */
    private Map<String, Set<Integer>> run(double perSecond, double seconds, Supplier<String> names) {
        Map<String, Set<Integer>> kinds = new HashMap<>();
        for (int job = 0; job < perSecond * seconds; job++) {
            nowNanos += Math.round(Nanos.PER_SECOND / perSecond);
            String name = names.get();
            kinds.computeIfAbsent(name, unused -> new HashSet<>()).add(kindOf(name));
        }
        return kinds;
    }

    private int kindOf(String name) {
        return table.kindOf(0, NameHash.extend(0, name, 0, name.length()), nowNanos);
    }
}
