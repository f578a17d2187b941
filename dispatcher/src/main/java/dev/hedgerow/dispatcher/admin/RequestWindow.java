package dev.hedgerow.dispatcher.admin;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.dispatcher.pool.RequestCounts;
import dev.hedgerow.dispatcher.pool.RequestError;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Keeps the latest counts of requests, and says how the recent ones ended. Each of its maps has the key {@code answered},
 * and one for each error that occurred.
 */
final class RequestWindow {
    /** How requests have ended since the start, and in the last {@code recentS} seconds. */
    record RequestStats(Map<String, Long> total, Map<String, Long> recent, double recentS) {}

    private record Entry(long atNanos, RequestCounts counts) {}

    private final List<Entry> entries = new ArrayList<>();

    /** Ends an interval with these counts, and forgets the oldest interval if the window is full. */
    void add(long atNanos, RequestCounts counts) {
        entries.add(new Entry(atNanos, counts));
        if (entries.size() > SlidingWindow.INTERVALS + 1) {
            entries.remove(0);
        }
    }

    RequestStats stats() {
        Entry oldest = entries.get(0);
        return new RequestStats(since(new RequestCounts()), since(oldest.counts), secondsSince(oldest));
    }

    /** Returns the rates of the last interval. There are none until one has ended. */
    Map<String, Double> perSecond() {
        if (entries.size() < 2) {
            return Map.of();
        }
        Entry previous = entries.get(entries.size() - 2);
        Map<String, Double> rates = new LinkedHashMap<>();
        since(previous.counts).forEach((key, count) -> rates.put(key, count / secondsSince(previous)));
        return rates;
    }

    private Map<String, Long> since(RequestCounts earlier) {
        RequestCounts now = latest().counts;
        Map<String, Long> counts = new LinkedHashMap<>();
        counts.put("answered", now.answered() - earlier.answered());
        for (RequestError error : RequestError.values()) {
            if (now.of(error) > earlier.of(error)) {
                counts.put(SlidingWindow.label(error), now.of(error) - earlier.of(error));
            }
        }
        return counts;
    }

    private double secondsSince(Entry earlier) {
        return (double) (latest().atNanos - earlier.atNanos) / Nanos.PER_SECOND;
    }

    private Entry latest() {
        return entries.get(entries.size() - 1);
    }
}
