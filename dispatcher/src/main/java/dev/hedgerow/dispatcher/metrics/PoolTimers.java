package dev.hedgerow.dispatcher.metrics;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.result.JobTotals;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.util.List;

/** Feeds the timers of the pool of one name. It listens on all event loops. */
final class PoolTimers extends RequestLatencies {
    /** A pool's timers. Their buckets are left to the registry's configuration. */
    private record Timers(
            Timer latency, Timer policyLatency, Timer controlLatency, Timer queueWait, Timer requestLatency) {}

    private final MeterRegistry registry;
    private volatile Timers timers;

    /** Registers the timers, with these tags on each. */
    PoolTimers(MeterRegistry registry, Tags tags) {
        this.registry = registry;
        timers = register(registry, tags);
    }

    void removeTimers() {
        List.of(timers.latency, timers.policyLatency, timers.controlLatency, timers.queueWait, timers.requestLatency)
                .forEach(registry::remove);
    }

    /** Starts new timers in place of those that were removed. */
    void restartTimers(Tags tags) {
        timers = register(registry, tags);
    }

    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        if (release.started()) {
            timers.queueWait.record(release.waitNanos(), NANOSECONDS);
        }
    }

    @Override
    void recordLatency(long nanos) {
        timers.requestLatency.record(nanos, NANOSECONDS);
    }

    @Override
    public void jobSettled(Job job) {
        super.jobSettled(job);
        if (JobTotals.hasLatency(job)) {
            long nanos = job.settledNanos() - job.arrivalNanos();
            timers.latency.record(nanos, NANOSECONDS);
            (job.isControl() ? timers.controlLatency : timers.policyLatency).record(nanos, NANOSECONDS);
        }
    }

    private static Timers register(MeterRegistry registry, Tags tags) {
        return new Timers(
                Timer.builder("hedgerow.job.latency")
                        .description("From arrival at the dispatcher until the answer or the timeout")
                        .tags(tags)
                        .register(registry),
                rolloutLatency(false).tags(tags).register(registry),
                rolloutLatency(true).tags(tags).register(registry),
                Timer.builder("hedgerow.copy.wait")
                        .description("Time in a worker's queue, of copies that started")
                        .tags(tags)
                        .register(registry),
                Timer.builder("hedgerow.request.latency")
                        .description(
                                "From arrival at the dispatcher until the answer, the timeout, or the client gave up")
                        .tags(tags)
                        .register(registry));
    }

    private static Timer.Builder rolloutLatency(boolean isControl) {
        return Timer.builder("hedgerow.rollout.latency")
                .description("Job latency, under the policy and in the control group")
                .tags(SeriesCollector.rolloutTag(isControl));
    }
}
