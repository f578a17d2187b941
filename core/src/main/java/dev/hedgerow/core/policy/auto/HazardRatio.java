package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.stats.KaplanMeier;

/**
 * Measures how quickly a group of copies answers, compared with all copies. It divides the answers that they gave by
 * those that {@link KaplanMeier#expectedAnswers} predicts for the time that they were watched. So the ratio is 1 for
 * copies like any other, however early they were cancelled, and below 1 for slower ones.
 */
final class HazardRatio {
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
        return expected == 0 ? 1 : answers / expected;
    }
}
