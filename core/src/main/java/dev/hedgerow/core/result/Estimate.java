package dev.hedgerow.core.result;

import java.util.Arrays;
import java.util.OptionalDouble;
import org.hipparchus.distribution.continuous.TDistribution;

/** A figure, and half the width of its 95% confidence interval where that is known. */
public record Estimate(double value, OptionalDouble ci95) {
    /** Returns a figure whose interval is not known. */
    public static Estimate of(double value) {
        return new Estimate(value, OptionalDouble.empty());
    }

    /** Returns a figure with the interval that Student's t distribution gives for this standard error. */
    static Estimate withError(double value, double standardError, int degreesOfFreedom) {
        double t = new TDistribution(degreesOfFreedom).inverseCumulativeProbability(0.975);
        return new Estimate(value, OptionalDouble.of(t * standardError));
    }

    /**
     * Returns a figure that was pooled over independent repeats, with the interval that the spread of the repeats' own
     * figures gives. A single repeat gives no interval.
     */
    public static Estimate overRepeats(double pooled, double[] repeats) {
        if (repeats.length < 2) {
            return of(pooled);
        }
        double mean = Arrays.stream(repeats).sum() / repeats.length;
        double squares = Arrays.stream(repeats)
                .map(value -> (value - mean) * (value - mean))
                .sum();
        return withError(pooled, Math.sqrt(squares / (repeats.length - 1) / repeats.length), repeats.length - 1);
    }
}
