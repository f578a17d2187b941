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

/** A worker's figures. They are plain fields until {@link #bindTo}, so a worker without meters loads no library. */
public final class WorkerMeters {
    enum End {
        ANSWERED,
        FAILED,
        CANCELLED,
        EXPIRED,
        REFUSED;

        static End of(HeldCopy copy, ReleaseReport release) {
            if (copy.reported) {
                return copy.failure == null ? ANSWERED : FAILED;
            }
            return !release.started() && release.waitNanos() >= copy.request.timeoutNanos() ? EXPIRED : CANCELLED;
        }
    }

    private final Map<End, LongAdder> copies = new EnumMap<>(End.class);
    private final LongAdder heldNanos = new LongAdder();
    private volatile int slots;
    private volatile Frame.Occupancy occupancy = Frame.Occupancy.NONE;
    private volatile Consumer<ReleaseReport> timers = release -> {};

    WorkerMeters() {
        for (End end : End.values()) {
            copies.put(end, new LongAdder());
        }
    }

    /** The registry decides the timers' buckets. */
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
        timers = timers.andThen(release -> {
            wait.record(release.waitNanos(), NANOSECONDS);
            service.record(release.heldNanos(), NANOSECONDS);
        });
    }

    void publish(Slots current, Frame.Occupancy held) {
        slots = current.count();
        occupancy = held;
    }

    void released(End end, ReleaseReport release) {
        requireNonNull(copies.get(end)).increment();
        heldNanos.add(release.heldNanos());
        if (release.started()) {
            timers.accept(release);
        }
    }
}
