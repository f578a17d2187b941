package dev.hedgerow.core.draw.internal;

import java.util.List;
import java.util.function.ToDoubleFunction;

/** Picks one of several parts in proportion to their shares: a part of a mixed distribution, or the class of a job. */
public final class WeightedChoice {
    /**
     * How far the shares' sum may be from 1. Three times 33.33% is meant as a whole; the last part takes up the
     * difference.
     */
    private static final double SUM_TOLERANCE = 1.5e-4;

    private WeightedChoice() {}

    /** Throws {@link IllegalArgumentException} unless this sum of shares is 1, give or take rounding. */
    public static void requireWhole(double sum) {
        if (!(Math.abs(sum - 1) <= SUM_TOLERANCE)) {
            throw new IllegalArgumentException(
                    "the shares add up to " + Math.round(sum * 1e6) / 1e4 + "%; make them add up to 100%");
        }
    }

    /** Returns the index of the part that a uniform draw between 0 and 1 selects. */
    public static <T> int pick(List<T> parts, ToDoubleFunction<T> share, double uniform) {
        double rest = uniform;
        int last = parts.size() - 1;
        for (int index = 0; index < last; index++) {
            rest -= share.applyAsDouble(parts.get(index));
            if (rest < 0) {
                return index;
            }
        }
        return last;
    }
}
