package dev.hedgerow.worker;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Release;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.wire.Frame;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/** A worker's figures. They are plain fields until {@link #bindTo}, so a worker without meters loads no library. */
public final class WorkerMeters {
    private final LongAdder answered = new LongAdder();
    private final LongAdder cancelled = new LongAdder();
    private final LongAdder refused = new LongAdder();
    private final LongAdder heldNanos = new LongAdder();
    private volatile int slots;
    private volatile Frame.Occupancy occupancy = Frame.Occupancy.NONE;

    WorkerMeters() {}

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
        Map.of("answered", answered, "cancelled", cancelled, "refused", refused)
                .forEach((outcome, count) -> FunctionCounter.builder("hedgerow.worker.copies", count, LongAdder::sum)
                        .description("Copies released")
                        .tag("outcome", outcome)
                        .register(registry));
        FunctionCounter.builder("hedgerow.worker.held", heldNanos, nanos -> nanos.doubleValue() / Nanos.PER_SECOND)
                .description("Slot time of the copies released")
                .baseUnit("seconds")
                .register(registry);
    }

    void publish(Slots current, Frame.Occupancy held) {
        slots = current.count();
        occupancy = held;
    }

    void released(boolean wasAnswered, Release release) {
        (wasAnswered ? answered : cancelled).increment();
        heldNanos.add(release.heldNanos());
    }

    void refused() {
        refused.increment();
    }
}
