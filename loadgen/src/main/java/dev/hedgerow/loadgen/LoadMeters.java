package dev.hedgerow.loadgen;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.JobRecord;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Turns a load generator's job records into meters. Like its result, they cover the measured jobs and not the warm-up.
 */
public final class LoadMeters implements Consumer<JobRecord> {
    private final Map<Status, Counter> jobs = new EnumMap<>(Status.class);
    private final Timer latency;
    private final Timer lateness;
    private volatile double progress;

    public LoadMeters(MeterRegistry registry) {
        for (Status outcome : EnumSet.complementOf(EnumSet.of(Status.ABORTED))) {
            jobs.put(
                    outcome,
                    Counter.builder("hedgerow.loadgen.jobs")
                            .description("Measured jobs that have ended")
                            .tag("outcome", outcome.name().toLowerCase(Locale.ROOT))
                            .register(registry));
        }
        latency = Timer.builder("hedgerow.loadgen.latency")
                .description("From when a job was due until the answer or the timeout")
                .register(registry);
        lateness = Timer.builder("hedgerow.loadgen.lateness")
                .description("How long after its due time the generator sent a job, through its own fault")
                .register(registry);
        Gauge.builder("hedgerow.loadgen.progress.ratio", () -> progress)
                .description("How much of the run is done")
                .register(registry);
    }

    /** Sets how much of the run is done, from 0 to 1. */
    public void progress(double done) {
        progress = done;
    }

    @Override
    public void accept(JobRecord job) {
        requireNonNull(jobs.get(job.status())).increment();
        lateness.record(job.latenessNanos(), NANOSECONDS);
        if (job.hasLatency()) {
            latency.record(job.latencyNanos(), NANOSECONDS);
        }
    }
}
