package dev.hedgerow.dispatcher;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Release;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.Counts;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Listener;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.Worker;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleSupplier;
import java.util.stream.Stream;

/**
 * A dispatcher's meters. Counters and gauges show a snapshot that the loop takes in one go, so that in every scrape
 * copies launched = won + lost + cancelled + failed + in flight.
 */
public final class DispatcherMeters implements Listener {
    private static final List<Status> OUTCOMES =
            List.of(Status.COMPLETED, Status.FAILED, Status.REJECTED, Status.TIMED_OUT, Status.ABORTED);

    private final MeterRegistry registry;
    private final Timer latency;
    private final Timer wait;
    // Only the loop touches these.
    private final Counts<Status> jobs = new Counts<>(Status.class);
    private final Totals[] workers;

    private final List<Reading> readings = new ArrayList<>();

    private static final class Totals {
        final Counts<Copy.Fate> fates = new Counts<>(Copy.Fate.class);
        long launched;
        long heldNanos;
    }

    /** One figure: where the loop reads it, and what it was at the last snapshot. */
    private static final class Reading {
        final DoubleSupplier source;
        volatile double value;

        Reading(DoubleSupplier source) {
            this.source = source;
        }
    }

    public DispatcherMeters(MeterRegistry registry, int workerCount) {
        this.registry = registry;
        workers = Stream.generate(Totals::new).limit(workerCount).toArray(Totals[]::new);
        latency = timer("hedgerow.job.latency", "From arrival at the dispatcher until the answer or the timeout");
        wait = timer("hedgerow.copy.wait", "Time in a worker's queue, of copies that started");
    }

    /** Registers the meters of the dispatcher that this listens to. Run the result before each scrape. */
    public Runnable watch(Dispatcher dispatcher) {
        Scheduler scheduler = dispatcher.scheduler();
        for (Status status : OUTCOMES) {
            counter("hedgerow.jobs", "Jobs settled", Tags.of("outcome", label(status)), () -> jobs.of(status));
        }
        gauge("hedgerow.jobs.open", "Jobs admitted and not yet settled", Tags.empty(), scheduler::openJobs);
        gauge(
                "hedgerow.jobs.waiting",
                "Jobs that wait in the dispatcher for a slot",
                Tags.empty(),
                scheduler::waitingJobs);
        for (int index = 0; index < workers.length; index++) {
            int number = index + 1;
            watch(
                    dispatcher.onLoop(() -> scheduler.fleet().worker(number)),
                    dispatcher.links().get(index),
                    workers[index]);
        }
        return () -> dispatcher.onLoop(() -> {
            readings.forEach(reading -> reading.value = reading.source.getAsDouble());
            return readings;
        });
    }

    @Override
    public void copyLaunched(Copy copy) {
        workers[copy.worker().number() - 1].launched++;
    }

    @Override
    public void copyReleased(Copy copy, Release release) {
        Totals totals = workers[copy.worker().number() - 1];
        totals.fates.add(copy.fate());
        totals.heldNanos += release.heldNanos();
        if (release.started()) {
            wait.record(release.waitNanos(), NANOSECONDS);
        }
    }

    @Override
    public void jobSettled(Job job) {
        jobs.add(job.status());
        if (job.status() == Status.COMPLETED || job.status() == Status.TIMED_OUT) {
            latency.record(job.settledNanos() - job.arrivalNanos(), NANOSECONDS);
        }
    }

    private void watch(Worker worker, Link link, Totals totals) {
        Tags tags = Tags.of("worker", Integer.toString(worker.number()));
        counter("hedgerow.copies.launched", "Copies launched", tags, () -> totals.launched);
        for (Copy.Fate fate : Copy.Fate.values()) {
            counter(
                    "hedgerow.copies",
                    "Copies released",
                    tags.and("outcome", label(fate)),
                    () -> totals.fates.of(fate));
        }
        counter("hedgerow.cost.seconds", "Slot time of the copies released", tags, () -> seconds(totals.heldNanos));
        gauge("hedgerow.copies.in.flight", "Copies launched and not yet released", tags, worker::copyCount);
        gauge("hedgerow.worker.ready", "1 if the worker takes new copies", tags, () -> worker.isReady() ? 1 : 0);
        gauge("hedgerow.worker.share.slots", "This dispatcher's share of the worker's slots", tags, worker::slots);
        gauge(
                "hedgerow.worker.reported.running",
                "Copies in slots, for all dispatchers",
                tags,
                () -> link.occupancy().running());
        gauge(
                "hedgerow.worker.reported.queued",
                "Copies in its queue, for all dispatchers",
                tags,
                () -> link.occupancy().queued());
        gauge(
                "hedgerow.worker.round.trip.seconds",
                "Of the last heartbeat",
                tags,
                () -> seconds(link.roundTripNanos()));
    }

    private void counter(String name, String description, Tags tags, DoubleSupplier source) {
        FunctionCounter.builder(name, reading(source), reading -> reading.value)
                .description(description)
                .tags(tags)
                .register(registry);
    }

    private void gauge(String name, String description, Tags tags, DoubleSupplier source) {
        Gauge.builder(name, reading(source), reading -> reading.value)
                .description(description)
                .tags(tags)
                .register(registry);
    }

    /** The list also keeps the reading alive, since meters hold theirs weakly. */
    private Reading reading(DoubleSupplier source) {
        Reading reading = new Reading(source);
        readings.add(reading);
        return reading;
    }

    /** Buckets, because they can be summed over dispatchers and percentiles cannot. */
    private Timer timer(String name, String description) {
        return Timer.builder(name)
                .description(description)
                .publishPercentileHistogram()
                .minimumExpectedValue(Duration.ofNanos(100_000))
                .maximumExpectedValue(Duration.ofMinutes(1))
                .register(registry);
    }

    private static double seconds(long nanos) {
        return (double) nanos / Nanos.PER_SECOND;
    }

    private static String label(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT);
    }
}
