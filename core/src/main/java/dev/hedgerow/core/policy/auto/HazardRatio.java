package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.stats.KaplanMeier;

/**
 * Measures how quickly a group of copies answers, compared with all copies. It divides the answers that they gave by
 * those that {@link KaplanMeier#expectedAnswers} predicts for the time that they were watched. So the ratio is 1 for
 * copies like any other, however early they were cancelled, and below 1 for slower ones.
 */
final class HazardRatio {
    /** Until so many answers have been expected there is little evidence, and the ratio is pulled towards 1. */
    private static final double PRIOR_ENDS = 4;

    private double answers;
    private double expected;

    void add(double moreAnswers, double moreExpected) {
        answers += moreAnswers;
        expected += moreExpected;
    }

    /** Keeps only this share of the evidence, so that newer copies count for more. */
    void decay(double share) {
        answers *= share;
        expected *= share;
    }

    double answers() {
        return answers;
    }

    double expected() {
        return expected;
    }

    /** Returns the actual answers over the expected ones, or 1 while there is no evidence. */
    double ratio() {
        double prior = Math.max(0, 1 - expected / PRIOR_ENDS);
        return (answers + prior) / (expected + prior);
    }
}
