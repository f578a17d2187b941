package dev.hedgerow.lab.samples;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.lab.samples.SamplesFile.TextParser;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Keeps the lines of one pool in a dispatcher's access log. Pools are different services, whose latencies say nothing about
 * each other, so a log of several is refused unless the options pick one.
 */
final class PoolFilter {
    private static final int MAX_POOLS = 1000;
    private static final int MAX_POOLS_LISTED = 10;
    /** Finds the field. It cannot match within another field's text, where JSON escapes the quotes. */
    private static final Pattern POOL = Pattern.compile("\"pool\"[\\s\u00a0]*+:[\\s\u00a0]*+\"([^\"]{1,200}+)\"");

    private final SampleFileOptions options;
    private final EndpointFilter endpoints;
    private final Map<String, Long> jobsByPool = new HashMap<>();
    private boolean sawWantedPool;

    private PoolFilter(SampleFileOptions options) {
        this.options = options;
        endpoints = new EndpointFilter(options);
    }

    /** Returns a parser that shows the given one only the wanted pool of an access log, and any other text whole. */
    static <T> TextParser<T> onePool(SampleFileOptions options, TextParser<T> parser) {
        return input -> {
            if (!AccessLogReader.recognises(input)) {
                if (options.pool() != null) {
                    throw new IllegalArgumentException(
                            "only a dispatcher's access log has pools; drop " + options.spell("pool", options.pool()));
                }
                return parser.parse(input);
            }
            PoolFilter filter = new PoolFilter(options);
            T result;
            try {
                result = parser.parse(input.keeping(filter::keeps));
            } catch (IllegalArgumentException e) {
                // A mistaken name leaves the parser nothing to read, which is not the cause to report.
                filter.requireWantedPool();
                throw e;
            }
            filter.requireOnePool();
            return result;
        };
    }

    private boolean keeps(String line) {
        Matcher field = POOL.matcher(line);
        boolean namesPool = field.find();
        if (!namesPool && !line.contains("\"copies\"")) {
            // This is no job, or one that was cut off. The parser counts such lines.
            return true;
        }
        String pool = namesPool ? field.group(1) : PoolSpec.DEFAULT_NAME;
        boolean isWanted = pool.equals(options.pool());
        sawWantedPool |= isWanted;
        if ((jobsByPool.size() < MAX_POOLS || jobsByPool.containsKey(pool))
                && (options.pool() != null || fitsEndpointFilter(line))) {
            jobsByPool.merge(pool, 1L, Long::sum);
        }
        return isWanted || options.pool() == null;
    }

    /** Whether the user's filter keeps the line's request. A filter that leaves only one pool's jobs has picked that pool. */
    private boolean fitsEndpointFilter(String line) {
        if (!endpoints.isGiven()) {
            return true;
        }
        LogRecord job = new LogRecord(
                0, JsonRecords.flatten(PreviewedText.stripFormatting(line).strip()));
        return endpoints.keeps(RequestTarget.of(new LoggedRequest(0, "", field -> switch (field) {
            case METHOD -> job.get("method");
            case ENDPOINT -> job.get("path");
            default -> null;
        })));
    }

    private void requireWantedPool() {
        if (options.pool() != null && !sawWantedPool && !jobsByPool.isEmpty()) {
            throw new IllegalArgumentException("it has no jobs of a pool '" + options.pool() + "'; pick " + choices());
        }
    }

    private void requireOnePool() {
        if (options.pool() == null && jobsByPool.size() > 1) {
            throw new IllegalArgumentException("it has the jobs of several pools; pick " + choices());
        }
    }

    /** Lists the options that pick each pool, the busiest first. */
    private String choices() {
        return jobsByPool.entrySet().stream()
                        .sorted(Map.Entry.<String, Long>comparingByValue()
                                .reversed()
                                .thenComparing(Map.Entry.comparingByKey()))
                        .limit(MAX_POOLS_LISTED)
                        .map(pool -> String.format(
                                Locale.ROOT, "%s (%,d)", options.spell("pool", pool.getKey()), pool.getValue()))
                        .collect(joining(" or "))
                + (jobsByPool.size() > MAX_POOLS_LISTED ? ", or another" : "");
    }
}
