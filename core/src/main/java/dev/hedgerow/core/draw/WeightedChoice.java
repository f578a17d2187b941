package dev.hedgerow.core.draw;

import java.util.List;
import java.util.function.ToDoubleFunction;

/** Parts of a whole, as in a mixture or a list of classes. */
public final class WeightedChoice {
    // Three times 33.33% is meant as a whole; the last part takes up the difference.
    private static final double ROUNDING = 1.5e-4;

    private WeightedChoice() {}

    public static void requireWhole(double sum) {
        if (!(Math.abs(sum - 1) <= ROUNDING)) {
            throw new IllegalArgumentException(
                    "the shares add up to " + Math.round(sum * 1e6) / 1e4 + "%; make them add up to 100%");
        }
    }

    /** The index of a part, drawn by share. */
    public static <T> int pick(List<T> parts, ToDoubleFunction<T> share, Draws draws) {
        double rest = draws.uniform();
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
