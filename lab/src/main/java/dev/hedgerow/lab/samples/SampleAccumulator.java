package dev.hedgerow.lab.samples;

import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * Accumulates a file's values in the order of its rows, in bounded memory. Besides their distribution, it keeps the
 * mean of each endpoint and the correlation between neighbouring values.
 */
final class SampleAccumulator {
    private static final int MAX_ENDPOINTS = 1000;

    private final SortedSamples.Builder values = new SortedSamples.Builder();
    private final Map<String, DoubleSummaryStatistics> endpoints = new LinkedHashMap<>();

    // The sums are of each value's offset from the first, so that a large mean cannot swamp a small variance.
    private double first;
    private double lastOffset;
    private double sum;
    private double sumOfSquares;
    private double sumOfNeighbourProducts;
    private boolean hasRisen;
    private boolean hasFallen;

    void add(double value, String endpoint) {
        if (values.count() == 0) {
            first = value;
        }
        values.add(value, 1);
        double offset = value - first;
        sum += offset;
        sumOfSquares += offset * offset;
        sumOfNeighbourProducts += offset * lastOffset;
        hasRisen |= offset > lastOffset;
        hasFallen |= offset < lastOffset;
        lastOffset = offset;
        DoubleSummaryStatistics statistics = registerEndpoint(endpoint);
        if (statistics != null) {
            statistics.accept(value);
        }
    }

    /**
     * Records that an endpoint exists, even if it never gives a value, and returns its statistics. Returns null if it
     * has no name, or if the limit on endpoints has been reached.
     */
    @Nullable
    DoubleSummaryStatistics registerEndpoint(String endpoint) {
        return endpoint.isEmpty() || endpoints.size() == MAX_ENDPOINTS
                ? endpoints.get(endpoint)
                : endpoints.computeIfAbsent(endpoint, any -> new DoubleSummaryStatistics());
    }

    long count() {
        return values.count();
    }

    SortedSamples values() {
        return values.build();
    }

    /** Returns the correlation of each value with the next. It is empty for a sorted file, whose order is lost. */
    OptionalDouble correlation() {
        double pairs = (double) count() - 1;
        // Over all pairs of neighbours, the earlier values lack the last offset, and the later ones lack the first,
        // which is 0.
        double earlierSum = sum - lastOffset;
        double variances = (sumOfSquares - lastOffset * lastOffset - earlierSum * earlierSum / pairs)
                * (sumOfSquares - sum * sum / pairs);
        return hasRisen && hasFallen && variances > 0
                ? OptionalDouble.of((sumOfNeighbourProducts - earlierSum * sum / pairs) / Math.sqrt(variances))
                : OptionalDouble.empty();
    }

    /** Returns the endpoints, the most frequent first. */
    List<ParsedLog.Endpoint> endpoints() {
        return endpoints.entrySet().stream()
                .map(entry -> new ParsedLog.Endpoint(
                        entry.getKey(),
                        entry.getValue().getCount(),
                        entry.getValue().getAverage()))
                .sorted(Comparator.comparingLong(ParsedLog.Endpoint::count).reversed())
                .toList();
    }
}
