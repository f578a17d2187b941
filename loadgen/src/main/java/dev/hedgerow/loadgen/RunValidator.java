package dev.hedgerow.loadgen;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.JobRecord;
import dev.hedgerow.core.result.LatencyHistogram;
import dev.hedgerow.core.result.LoadReport;
import dev.hedgerow.core.result.RunRecorder;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Judges whether a run measured the target or the generator, and says why jobs did not complete. */
final class RunValidator {
    /** A run is invalid when more than this share of its jobs were sent over {@link #LATE_NANOS} late. */
    private static final double MAX_LATE_SHARE = 0.01;

    private static final long LATE_NANOS = 10 * Nanos.PER_MILLI;
    /** Lateness that is more than this share of the latency gets a warning. */
    private static final double LATENESS_WARNING_SHARE = 0.2;

    private final LatencyHistogram lateness = new LatencyHistogram();
    private final Map<Status, Long> unansweredCounts = new EnumMap<>(Status.class);
    private final Map<Status, String> firstReasons = new EnumMap<>(Status.class);
    private long jobs;
    private long lateJobs;
    private long maxLatenessNanos;
    private double totalLatenessNanos;
    private double totalLatencyNanos;

    /** Counts a measured job that has ended. Of the reasons, only the first for each status is kept. */
    void add(JobRecord job, String reason) {
        jobs++;
        lateness.add(job.key().job(), job.latenessNanos());
        lateJobs += job.latenessNanos() > LATE_NANOS ? 1 : 0;
        maxLatenessNanos = Math.max(maxLatenessNanos, job.latenessNanos());
        if (job.hasLatency()) {
            totalLatenessNanos += (double) job.latenessNanos();
            totalLatencyNanos += (double) job.latencyNanos();
        }
        if (job.status() != Status.COMPLETED) {
            unansweredCounts.merge(job.status(), 1L, Long::sum);
            firstReasons.putIfAbsent(job.status(), reason);
        }
    }

    /** Builds the report, which is invalid if too many jobs were late or any was never sent. */
    LoadReport report(RunRecorder recorder, LoadReport.RoundTrips roundTrips) {
        List<String> warnings = new ArrayList<>();
        boolean late = lateJobs > MAX_LATE_SHARE * (double) jobs;
        if (late) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "the run is invalid: the load generator, not the target, was the limit. It sent %,d of %,d jobs over %d ms late, by up to %,d ms. Lower the rate or give it a core of its own",
                    lateJobs,
                    jobs,
                    LATE_NANOS / Nanos.PER_MILLI,
                    maxLatenessNanos / Nanos.PER_MILLI));
        } else if (totalLatenessNanos > LATENESS_WARNING_SHARE * totalLatencyNanos) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "%.0f%% of the mean latency is the load generator's own lateness",
                    100 * totalLatenessNanos / totalLatencyNanos));
        }
        unansweredCounts.forEach((status, count) -> warnings.add(String.format(
                Locale.ROOT, "%,d of %,d jobs %s: %s", count, jobs, verb(status), firstReasons.get(status))));
        return new LoadReport(
                recorder,
                lateness,
                !late && !unansweredCounts.containsKey(Status.UNSENT),
                List.copyOf(warnings),
                roundTrips);
    }

    private static String verb(Status status) {
        return switch (status) {
            case UNSENT -> "were never sent, so the run is invalid";
            case REJECTED -> "were rejected";
            case TIMED_OUT -> "timed out";
            default -> "failed";
        };
    }
}
