package dev.hedgerow.worker;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.wire.Frame;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;

/**
 * A worker's metrics. The event loop writes them and any thread may read them. They are plain fields until {@link
 * #bindTo}, so a worker that exports none does not load Micrometer.
 *
 * <p>This type is public because a deprecated method of {@link WorkerServer} returns it.
 */
public final class WorkerMeters {
    /** How a copy ended. The names, in lower case, are the values of the {@code outcome} label. */
    enum CopyOutcome {
        ANSWERED,
        FAILED,
        CANCELLED,
        EXPIRED,
        REFUSED;

        static CopyOutcome of(LaunchedCopy copy, ReleaseReport release) {
            if (copy.reported) {
                return copy.failure == null ? ANSWERED : FAILED;
            }
            return !release.started() && release.waitNanos() >= copy.request.timeoutNanos() ? EXPIRED : CANCELLED;
        }
    }

    private final Map<CopyOutcome, LongAdder> copies = new EnumMap<>(CopyOutcome.class);
    private final LongAdder heldNanos = new LongAdder();
    private volatile int slots;
    private volatile Frame.Occupancy occupancy = Frame.Occupancy.NONE;
    private volatile Consumer<ReleaseReport> recordTimers = release -> {};

    WorkerMeters() {
        for (CopyOutcome outcome : CopyOutcome.values()) {
            copies.put(outcome, new LongAdder());
        }
    }

    /** Registers the worker's meters. The registry decides the buckets of the timers. */
    public void bindTo(MeterRegistry registry) {
        Gauge.builder("hedgerow.worker.slots", () -> slots)
                .description("Copies that can run at once")
                .register(registry);
        Gauge.builder("hedgerow.worker.running", () -> occupancy.running())
                .description("Copies in slots")
                .register(registry);
        Gauge.builder("hedgerow.worker.queued", () -> occupancy.queued())
                .description("Copies that wait for a slot")
                .register(registry);
        copies.forEach((outcome, count) -> FunctionCounter.builder("hedgerow.worker.copies", count, LongAdder::sum)
                .description("Copies released")
                .tag("outcome", outcome.name().toLowerCase(Locale.ROOT))
                .register(registry));
        FunctionCounter.builder("hedgerow.worker.held", heldNanos, nanos -> nanos.doubleValue() / Nanos.PER_SECOND)
                .description("Slot time of the copies released")
                .baseUnit("seconds")
                .register(registry);
        Timer wait = Timer.builder("hedgerow.worker.wait")
                .description("Time in the queue, of copies that started")
                .register(registry);
        Timer service = Timer.builder("hedgerow.worker.service")
                .description("Slot time, of copies that started")
                .register(registry);
        recordTimers = recordTimers.andThen(release -> {
            wait.record(release.waitNanos(), NANOSECONDS);
            service.record(release.heldNanos(), NANOSECONDS);
        });
    }

    /** Sets the values that the gauges show. */
    void publish(Slots current, Frame.Occupancy held) {
        slots = current.count();
        occupancy = held;
    }

    /** Counts a copy that has left the worker. */
    void released(CopyOutcome outcome, ReleaseReport release) {
        requireNonNull(copies.get(outcome)).increment();
        heldNanos.add(release.heldNanos());
        if (release.started()) {
            recordTimers.accept(release);
        }
    }
}
