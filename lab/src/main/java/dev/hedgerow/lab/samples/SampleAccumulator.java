package dev.hedgerow.lab.samples;

import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** Takes a file's values in the order of its rows, and keeps what can be said of them in bounded memory. */
final class SampleAccumulator {
    private static final int MAX_ENDPOINTS = 1000;

    private final SortedSamples.Builder values = new SortedSamples.Builder();
    private final Map<String, DoubleSummaryStatistics> endpoints = new LinkedHashMap<>();

    // Sums of the values less the first, so that a large mean cannot swamp a small variance.
    private double first;
    private double last;
    private double sum;
    private double squares;
    private double products;
    private boolean rose;
    private boolean fell;

    void add(double value, String endpoint) {
        if (values.count() == 0) {
            first = value;
        }
        values.add(value, 1);
        double offset = value - first;
        sum += offset;
        squares += offset * offset;
        products += offset * last;
        rose |= offset > last;
        fell |= offset < last;
        last = offset;
        DoubleSummaryStatistics own = meet(endpoint);
        if (own != null) {
            own.accept(value);
        }
    }

    /** Notes an endpoint, which may never give a value. Null if it has no name, or there is no room for it. */
    @Nullable
    DoubleSummaryStatistics meet(String endpoint) {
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

    /** Of each value with the next. A file that was sorted has lost it. */
    OptionalDouble correlation() {
        double pairs = (double) count() - 1;
        // The earlier values lack the last, and the later ones the first, which is 0.
        double earlier = sum - last;
        double variances = (squares - last * last - earlier * earlier / pairs) * (squares - sum * sum / pairs);
        return rose && fell && variances > 0
                ? OptionalDouble.of((products - earlier * sum / pairs) / Math.sqrt(variances))
                : OptionalDouble.empty();
    }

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
