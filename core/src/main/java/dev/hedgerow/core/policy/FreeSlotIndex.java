package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import java.util.Comparator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** The workers that have a free slot, in the order they choose: fewest copies per slot, longest idle, lowest number. */
public final class FreeSlotIndex {
    private static final Comparator<Seat> LONGEST_IDLE =
            Comparator.<Seat>comparingLong(seat -> seat.sinceNanos).thenComparingInt(seat -> seat.worker.number());

    private final ToIntFunction<Worker> usableSlots;
    private final NavigableMap<Double, IntrusiveList<Seat>> tiers = new TreeMap<>();
    private final PerWorker<Seat> seats = new PerWorker<>(Seat::new);

    /** Uses at most {@code slotLimit} of each worker's slots. */
    FreeSlotIndex(int slotLimit) {
        this(worker -> Math.min(worker.slots(), slotLimit));
    }

    public FreeSlotIndex(ToIntFunction<Worker> usableSlots) {
        this.usableSlots = usableSlots;
    }

    public boolean isEmpty() {
        return tiers.isEmpty();
    }

    boolean contains(Worker worker) {
        return worker.isReady() && worker.copyCount() < usableSlots.applyAsInt(worker);
    }

    @Nullable
    Worker first() {
        return firstOf(tiers.firstEntry());
    }

    @Nullable
    Worker after(Worker worker) {
        Seat seat = seats.of(worker);
        Seat next = seat.next();
        return next != null ? next.worker : firstOf(tiers.higherEntry(seat.copiesPerSlot));
    }

    /** The first that the job accepts. */
    public @Nullable Worker firstFor(Job job) {
        Worker worker = first();
        while (worker != null && !job.accepts(worker)) {
            worker = after(worker);
        }
        return worker;
    }

    /** When the worker last gained or lost a copy. */
    long sinceNanos(Worker worker) {
        return seats.of(worker).sinceNanos;
    }

    public void update(Worker worker, long nowNanos) {
        Seat seat = seats.of(worker);
        seat.unlink();
        if (seat.tier != null && seat.tier.isEmpty()) {
            tiers.remove(seat.copiesPerSlot);
        }
        seat.tier = null;
        // Joining does not count, so that workers start out in order of number however they raced to connect.
        if (seat.copies != worker.copyCount()) {
            seat.copies = worker.copyCount();
            seat.sinceNanos = nowNanos;
        }
        if (contains(worker)) {
            seat.copiesPerSlot = worker.copiesPerSlot();
            seat.tier = tiers.computeIfAbsent(seat.copiesPerSlot, key -> new IntrusiveList<>());
            seat.tier.addInOrder(seat, LONGEST_IDLE);
        }
    }

    private static @Nullable Worker firstOf(Map.@Nullable Entry<Double, IntrusiveList<Seat>> tier) {
        return tier == null ? null : requireNonNull(tier.getValue().first()).worker;
    }

    private static final class Seat extends IntrusiveList.Node<Seat> {
        final Worker worker;

        @Nullable
        IntrusiveList<Seat> tier;

        int copies;
        double copiesPerSlot;
        long sinceNanos;

        Seat(Worker worker) {
            this.worker = worker;
        }
    }
}
