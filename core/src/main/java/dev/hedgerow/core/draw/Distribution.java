package dev.hedgerow.core.draw;

import dev.hedgerow.core.draw.internal.WeightedChoice;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import org.hipparchus.special.Erf;
import org.hipparchus.special.Gamma;
import org.jspecify.annotations.Nullable;

/**
 * A distribution of values that are not negative: nanoseconds for service times, plain numbers for sizes and gaps. All
 * of it uses {@link StrictMath}, so a seed replays on any machine.
 */
public sealed interface Distribution {
    /** Returns one value, taking as many numbers from the stream as it needs. */
    double draw(Draws draws);

    /** Returns the mean, which is infinite for a Pareto tail of shape 1 or less. */
    double mean();

    /** Returns the probability of a value above {@code x}, which must not be negative. */
    double survival(double x);

    /** Returns the single values that have a probability above 0, in any order and perhaps repeated. */
    default DoubleStream atoms() {
        return DoubleStream.empty();
    }

    /** Whether it has no values but its {@link #atoms}. */
    default boolean isDiscrete() {
        return false;
    }

    /** Always the same value. */
    record Constant(double value) implements Distribution {
        public Constant {
            requireNotNegative(value, "the value");
        }

        @Override
        public double draw(Draws draws) {
            return value;
        }

        @Override
        public double mean() {
            return value;
        }

        @Override
        public double survival(double x) {
            return x < value ? 1 : 0;
        }

        @Override
        public DoubleStream atoms() {
            return DoubleStream.of(value);
        }

        @Override
        public boolean isDiscrete() {
            return true;
        }
    }

    /** The memoryless distribution: a copy that has run for a while has as long to go as a new one. */
    record Exponential(double mean) implements Distribution {
        public Exponential {
            requirePositive(mean, "the mean");
        }

        @Override
        public double draw(Draws draws) {
            return mean * draws.exponential();
        }

        @Override
        public double survival(double x) {
            return StrictMath.exp(-x / mean);
        }
    }

    /** Any value between two bounds, each as likely as any other. */
    record Uniform(double least, double most) implements Distribution {
        public Uniform {
            requireNotNegative(least, "the least value");
            requirePositive(most - least, "the most value less the least");
        }

        @Override
        public double draw(Draws draws) {
            return least + (most - least) * draws.uniform();
        }

        @Override
        public double mean() {
            return (least + most) / 2;
        }

        @Override
        public double survival(double x) {
            return Math.max(0, Math.min(1, (most - x) / (most - least)));
        }
    }

    /** The sum of so many equal exponential stages. The mean is that of the sum. */
    record Erlang(int stages, double mean) implements Distribution {
        private static final int MAX_STAGES = 1000;

        public Erlang {
            if (stages < 1 || stages > MAX_STAGES) {
                throw new IllegalArgumentException("the stages must be from 1 to " + MAX_STAGES);
            }
            requirePositive(mean, "the mean");
        }

        @Override
        public double draw(Draws draws) {
            double sum = 0;
            for (int stage = 0; stage < stages; stage++) {
                sum += draws.exponential();
            }
            return sum * mean / stages;
        }

        @Override
        public double survival(double x) {
            return Gamma.regularizedGammaQ(stages, x * stages / mean);
        }
    }

    /** A heavy tail, in which a value exceeds x with probability (least / x)^shape. */
    record Pareto(double least, double shape) implements Distribution {
        public Pareto {
            requirePositive(least, "the least value");
            requirePositive(shape, "the shape");
        }

        @Override
        public double draw(Draws draws) {
            return least * StrictMath.pow(draws.uniform(), -1 / shape);
        }

        @Override
        public double mean() {
            return shape > 1 ? least * shape / (shape - 1) : Double.POSITIVE_INFINITY;
        }

        @Override
        public double survival(double x) {
            return x <= least ? 1 : StrictMath.pow(least / x, shape);
        }
    }

    /** A value whose logarithm is normal, with standard deviation {@code sigma}. */
    record LogNormal(double median, double sigma) implements Distribution {
        public LogNormal {
            requirePositive(median, "the median");
            requirePositive(sigma, "sigma");
        }

        @Override
        public double draw(Draws draws) {
            double normal = StrictMath.sqrt(2 * draws.exponential()) * StrictMath.cos(2 * Math.PI * draws.uniform());
            return median * StrictMath.exp(sigma * normal);
        }

        @Override
        public double mean() {
            return median * StrictMath.exp(sigma * sigma / 2);
        }

        @Override
        public double survival(double x) {
            return Erf.erfc(StrictMath.log(x / median) / (sigma * StrictMath.sqrt(2))) / 2;
        }
    }

    /** A value that exceeds x with probability exp(−(x / scale)^shape). A shape below 1 gives a long tail. */
    record Weibull(double scale, double shape) implements Distribution {
        public Weibull {
            requirePositive(scale, "the scale");
            requirePositive(shape, "the shape");
        }

        @Override
        public double draw(Draws draws) {
            return scale * StrictMath.pow(draws.exponential(), 1 / shape);
        }

        @Override
        public double mean() {
            return scale * Gamma.gamma(1 + 1 / shape);
        }

        @Override
        public double survival(double x) {
            return StrictMath.exp(-StrictMath.pow(x / scale, shape));
        }
    }

    /** A fixed amount plus a draw from another distribution. */
    record Shifted(double shift, Distribution base) implements Distribution {
        public Shifted {
            requireNotNegative(shift, "the shift");
        }

        @Override
        public double draw(Draws draws) {
            return shift + base.draw(draws);
        }

        @Override
        public double mean() {
            return shift + base.mean();
        }

        @Override
        public double survival(double x) {
            return x < shift ? 1 : base.survival(x - shift);
        }

        @Override
        public DoubleStream atoms() {
            return base.atoms().map(value -> shift + value);
        }

        @Override
        public boolean isDiscrete() {
            return base.isDiscrete();
        }
    }

    /** A draw from one of several distributions, picked by shares that add up to 1. */
    record Mix(List<Part> parts) implements Distribution {
        /** One distribution of a mix, and the probability that it is picked. */
        public record Part(double share, Distribution distribution) {
            public Part {
                requirePositive(share, "a share");
            }
        }

        public Mix {
            parts = List.copyOf(parts);
            WeightedChoice.requireWhole(parts.stream().mapToDouble(Part::share).sum());
        }

        @Override
        public double draw(Draws draws) {
            return parts.get(WeightedChoice.pick(parts, Part::share, draws.uniform()))
                    .distribution
                    .draw(draws);
        }

        @Override
        public double mean() {
            return weighted(Distribution::mean);
        }

        @Override
        public double survival(double x) {
            return weighted(part -> part.survival(x));
        }

        @Override
        public DoubleStream atoms() {
            return parts.stream().flatMapToDouble(part -> part.distribution.atoms());
        }

        @Override
        public boolean isDiscrete() {
            return parts.stream().allMatch(part -> part.distribution.isDiscrete());
        }

        private double weighted(ToDoubleFunction<Distribution> figure) {
            return parts.stream()
                    .mapToDouble(part -> part.share * figure.applyAsDouble(part.distribution))
                    .sum();
        }
    }

    /** A distribution of measured values, each as likely as any other. */
    final class Samples implements Distribution {
        /** The most samples that readers should accept, so that they fit in one frame and in a worker's small heap. */
        public static final int MAX_COUNT = 1_000_000;

        private final double[] sorted;
        private final double mean;

        public Samples(double... values) {
            sorted = values.clone();
            Arrays.sort(sorted);
            requirePositive(sorted.length, "the number of samples");
            requireNotNegative(sorted[0], "a sample");
            requireNotNegative(sorted[sorted.length - 1], "a sample");
            mean = Arrays.stream(sorted).sum() / sorted.length;
        }

        public int count() {
            return sorted.length;
        }

        @Override
        public double draw(Draws draws) {
            return sorted[draws.below(sorted.length)];
        }

        @Override
        public double mean() {
            return mean;
        }

        @Override
        public double survival(double x) {
            int low = 0;
            int high = sorted.length;
            while (low < high) {
                int middle = (low + high) >>> 1;
                if (sorted[middle] <= x) {
                    low = middle + 1;
                } else {
                    high = middle;
                }
            }
            return (double) (sorted.length - low) / sorted.length;
        }

        @Override
        public DoubleStream atoms() {
            return Arrays.stream(sorted);
        }

        @Override
        public boolean isDiscrete() {
            return true;
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Samples that && mean == that.mean && Arrays.equals(sorted, that.sorted);
        }

        @Override
        public int hashCode() {
            return Double.hashCode(mean);
        }
    }

    private static void requirePositive(double value, String what) {
        if (!(value > 0 && Double.isFinite(value))) {
            throw new IllegalArgumentException(what + " must be above 0");
        }
    }

    private static void requireNotNegative(double value, String what) {
        if (!(value >= 0 && Double.isFinite(value))) {
            throw new IllegalArgumentException(what + " must be 0 or more");
        }
    }
}
