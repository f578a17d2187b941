package dev.hedgerow.core.policy.auto;

/**
 * The answers that some copies gave, against those that {@link KaplanMeier} expected of them for as long as they were
 * watched. The ratio is 1 for copies like any other, however early they were cancelled.
 */
final class HazardRatio {
    /** In expected answers. Up to here the ratio leans towards 1. */
    private static final double PRIOR_ENDS = 4;

    private double answers;
    private double expected;

    void add(double moreAnswers, double moreExpected) {
        answers += moreAnswers;
        expected += moreExpected;
    }

    /** Keeps this share of the evidence. */
    void fade(double share) {
        answers *= share;
        expected *= share;
    }

    double answers() {
        return answers;
    }

    double expected() {
        return expected;
    }

    /** 1 without evidence. */
    double ratio() {
        double prior = Math.max(0, 1 - expected / PRIOR_ENDS);
        return (answers + prior) / (expected + prior);
    }
}
