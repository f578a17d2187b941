package dev.hedgerow.lab.plan;

import dev.hedgerow.core.result.LatencyHistogram;
import dev.hedgerow.lab.samples.SortedSamples;
import java.util.Arrays;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.regex.Pattern;
import org.HdrHistogram.Histogram;

/**
 * The figure of latency to make small.
 *
 * @param share that of a percentile; empty for the mean
 */
public record LatencyGoal(String name, OptionalDouble share) {
    private static final Pattern PERCENTILE = Pattern.compile("p(99\\d{1,2}|[1-9]\\d(\\.\\d{1,2})?)");

    /** A figure is steady once about so many values lie beyond it. */
    private static final int VALUES_BEYOND = 10;

    /** Takes {@code mean}, {@code p99} or {@code p99.9}, which is also written {@code p999}. */
    public static LatencyGoal parse(String text) {
        String name = text.toLowerCase(Locale.ROOT);
        if (name.equals("mean")) {
            return new LatencyGoal(name, OptionalDouble.empty());
        }
        if (!PERCENTILE.matcher(name).matches()) {
            throw new IllegalArgumentException(
                    "'" + text + "' is not a goal; write mean, or a percentile from p10 to p99.99");
        }
        return new LatencyGoal(
                name,
                OptionalDouble.of(Double.parseDouble("0." + name.substring(1).replace(".", ""))));
    }

    public double of(SortedSamples values) {
        return share.isPresent() ? values.percentile(share.getAsDouble()) : values.mean();
    }

    /** The fewest samples that say much about it. A mean hangs on the tail as p99 does. */
    public long samplesNeeded() {
        return Math.round(VALUES_BEYOND / (1 - share.orElse(0.99)));
    }

    double of(long[] nanos) {
        if (share.isEmpty()) {
            return Arrays.stream(nanos).asDoubleStream().average().orElseThrow();
        }
        // As in a result's percentiles, so that the two agree to the digit.
        Histogram histogram = LatencyHistogram.newHistogram();
        Arrays.stream(nanos).forEach(histogram::recordValue);
        return (double) Math.min(
                histogram.getValueAtPercentile(100 * share.getAsDouble()),
                Arrays.stream(nanos).max().orElseThrow());
    }
}
