package dev.hedgerow.core.stats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.hedgerow.core.stats.KaplanMeier.RiskSet;
import java.util.Arrays;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class KaplanMeierTest {
    @Test
    void withoutCancelsSurvivalIsTheShareStillUnanswered() {
        KaplanMeier curve = curve(RiskSet.OBSERVED, answer(10), answer(20), answer(20), answer(40));

        assertThat(curve.survivalAt(9)).isEqualTo(1);
        assertThat(curve.survivalAt(10)).isEqualTo(0.75);
        assertThat(curve.survivalAt(39)).isCloseTo(0.25, within(1e-15));
        assertThat(curve.survivalAt(40)).isZero();
    }

    @Test
    void aCancelledCopyIsAtRiskUpToItsAgeAndNoLonger() {
        KaplanMeier curve = curve(RiskSet.OBSERVED, answer(10), cancel(15), answer(20), cancel(30));

        assertThat(curve.survivalAt(15)).isEqualTo(0.75);
        assertThat(curve.survivalAt(20)).isEqualTo(0.75 * 0.5);
        assertThat(curve.expectedAnswers(9)).isZero();
        assertThat(curve.expectedAnswers(20)).isEqualTo(0.25 + 0.5);
    }

    @Test
    void aCopyThatIsCancelledAtTheAgeOfAnAnswerWasStillAtRisk() {
        assertThat(curve(RiskSet.OBSERVED, cancel(10), answer(10)).survivalAt(10))
                .isEqualTo(0.5);
    }

    @Test
    void oneMoreAtRiskLeavesAChanceOfACopySlowerThanAnySeen() {
        KaplanMeier curve = curve(RiskSet.OBSERVED_PLUS_ONE, answer(10), answer(20), answer(30));

        assertThat(curve.survivalAt(10)).isEqualTo(0.75);
        assertThat(curve.survivalAt(1000)).isCloseTo(0.25, within(1e-15));
    }

    @Test
    void theTwoQuantilesLieEitherSideOfTheShare() {
        KaplanMeier curve = curve(RiskSet.OBSERVED, answer(10), answer(20), answer(30), answer(40));

        assertThat(curve.lowerQuantileNanos(0.6)).isEqualTo(20);
        assertThat(curve.upperQuantileNanos(0.6)).isEqualTo(30);
        assertThat(curve.lowerQuantileNanos(0.1)).isEqualTo(10);
    }

    @Test
    void roundingDoesNotMoveAPercentileThatFallsExactlyOnASample() {
        KaplanMeier curve = curve(
                RiskSet.OBSERVED,
                LongStream.rangeClosed(1, 1000).map(KaplanMeierTest::answer).toArray());

        for (int percent = 1; percent < 100; percent++) {
            assertThat(curve.upperQuantileNanos(percent / 100.0)).isEqualTo(10L * percent);
        }
    }

    @Test
    void aQuantileThatCancelsHideIsTheOldestAgeSeen() {
        assertThat(curve(RiskSet.OBSERVED, answer(10), cancel(20), cancel(30)).upperQuantileNanos(0.9))
                .isEqualTo(30);
        assertThat(curve(RiskSet.OBSERVED, cancel(20), cancel(30)).lowerQuantileNanos(0.5))
                .isEqualTo(30);
    }

    @Test
    void theStepsFollowTheCurveAndThenFallToZeroPastTheOldestCopy() {
        KaplanMeier curve = curve(
                RiskSet.OBSERVED_PLUS_ONE,
                LongStream.rangeClosed(1, 2000).map(age -> answer(1000 * age)).toArray());

        KaplanMeier.Step[] steps = curve.steps();

        assertThat(steps).hasSizeLessThan(100);
        assertThat(Arrays.stream(steps).mapToLong(KaplanMeier.Step::lastNanos).toArray())
                .isSorted();
        assertThat(steps)
                .filteredOn(step -> step.lastNanos() <= 2_000_000)
                .isNotEmpty()
                .allMatch(step -> step.survival() == curve.survivalAt(step.lastNanos()));
        assertThat(steps[steps.length - 1].lastNanos()).isGreaterThan(100_000_000);
        assertThat(steps[steps.length - 1].survival()).isZero();
    }

    @Test
    void severalCopiesAreUnansweredOnlyIfEachIs() {
        assertThat(new KaplanMeier.Step(10, 12, 0.5).firstOf(3)).isEqualTo(new KaplanMeier.Step(10, 12, 0.125));
    }

    private static KaplanMeier curve(RiskSet riskSet, long... samples) {
        return new KaplanMeier(Arrays.stream(samples).sorted().toArray(), riskSet);
    }

    private static long answer(long ageNanos) {
        return KaplanMeier.encode(ageNanos, true);
    }

    private static long cancel(long ageNanos) {
        return KaplanMeier.encode(ageNanos, false);
    }
}
