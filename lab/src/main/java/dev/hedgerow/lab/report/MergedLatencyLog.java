package dev.hedgerow.lab.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.result.LatencyHistogram;
import dev.hedgerow.lab.result.RunPeriod;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import org.HdrHistogram.EncodableHistogram;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.HistogramLogReader;

/** Adds up the intervals of {@code latency.hlog} files into one histogram, and tracks the time that they span. */
final class MergedLatencyLog {
    /** How many points a curve has for each tenfold step into the tail. It must match {@code percentiles.js}. */
    private static final int POINTS_PER_NINE = 20;

    private final Histogram histogram = LatencyHistogram.newHistogram();
    private long startEpochMillis = Long.MAX_VALUE;
    private long endEpochMillis;
    private long clockOriginEpochMillis;

    void add(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file);
                HistogramLogReader reader = new HistogramLogReader(in)) {
            for (EncodableHistogram interval = reader.nextIntervalHistogram();
                    interval != null;
                    interval = reader.nextIntervalHistogram()) {
                histogram.add((Histogram) interval);
                startEpochMillis = Math.min(startEpochMillis, interval.getStartTimeStamp());
                endEpochMillis = Math.max(endEpochMillis, interval.getEndTimeStamp());
            }
            clockOriginEpochMillis = Math.round(reader.getStartTimeSec() * 1000);
        } catch (IOException e) {
            throw new IOException("cannot read " + file + ": " + BadInputException.reason(e), e);
        } catch (RuntimeException e) {
            // The library has no exception of its own for a line that does not decode.
            throw new IOException(file + " is damaged", e);
        }
    }

    Histogram histogram() {
        return histogram;
    }

    /** Returns the whole seconds in which the logged jobs ended, or empty if there are none. */
    Optional<RunPeriod> period() {
        return startEpochMillis > endEpochMillis
                ? Optional.empty()
                : Optional.of(
                        new RunPeriod(Instant.ofEpochMilli(startEpochMillis), Instant.ofEpochMilli(endEpochMillis)));
    }

    /** Returns the moment from which the due times of the last file's run count. */
    long clockOriginEpochMillis() {
        return clockOriginEpochMillis;
    }

    /**
     * Returns the latencies, in milliseconds, at even steps along a logarithmic axis of percentiles. The curve ends
     * where only one job lies above it.
     */
    static ArrayNode curve(Histogram histogram) {
        ArrayNode curve = JsonNodeFactory.instance.arrayNode();
        for (int step = 0; step <= POINTS_PER_NINE * Math.log10((double) histogram.getTotalCount()); step++) {
            double percentile = 100 - 100 * Math.pow(10, -(double) step / POINTS_PER_NINE);
            curve.add(new BigDecimal(histogram.getValueAtPercentile(percentile), new MathContext(4))
                    .movePointLeft(6)
                    .doubleValue());
        }
        return curve;
    }
}
