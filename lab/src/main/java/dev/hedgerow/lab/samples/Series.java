package dev.hedgerow.lab.samples;

import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;

/** Takes a file's values in the order of its rows, and keeps what can be said of them in bounded memory. */
final class Series {
    private static final int MAX_ENDPOINTS = 1000;

    private final Values.Builder values = new Values.Builder();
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
        if (!endpoint.isEmpty() && (endpoints.size() < MAX_ENDPOINTS || endpoints.containsKey(endpoint))) {
            endpoints
                    .computeIfAbsent(endpoint, any -> new DoubleSummaryStatistics())
                    .accept(value);
        }
    }

    long count() {
        return values.count();
    }

    Values values() {
        return values.build();
    }

    /** Of each value with the next. A file that was sorted has lost it. */
    OptionalDouble correlation() {
        double mean = sum / count();
        double covariance = products - mean * (2 * sum - last) + (count() - 1) * mean * mean;
        return rose && fell ? OptionalDouble.of(covariance / (squares - sum * mean)) : OptionalDouble.empty();
    }

    List<Reading.Endpoint> endpoints() {
        return endpoints.entrySet().stream()
                .map(entry -> new Reading.Endpoint(
                        entry.getKey(),
                        entry.getValue().getCount(),
                        entry.getValue().getAverage()))
                .sorted(Comparator.comparingLong(Reading.Endpoint::count).reversed())
                .toList();
    }
}
