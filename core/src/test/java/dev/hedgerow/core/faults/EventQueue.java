package dev.hedgerow.core.faults;

import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.BooleanSupplier;

/**
 * The simulated clock and the events that are still to come. Events of one instant run in the order in which they were
 * scheduled.
 */
final class EventQueue {
    /** More events than this in one instant mean that something is looping without letting time pass. */
    private static final int MAX_EVENTS_PER_INSTANT = 100_000;

    private record Event(long atNanos, long order, Runnable action) {}

    private final Queue<Event> events = new PriorityQueue<>(
            (a, b) -> a.atNanos != b.atNanos ? Long.compare(a.atNanos, b.atNanos) : Long.compare(a.order, b.order));
    private long scheduled;
    private long nowNanos;

    long nowNanos() {
        return nowNanos;
    }

    /** Schedules the action for the given time, or for now if that has passed. */
    void at(long atNanos, Runnable action) {
        events.add(new Event(Math.max(atNanos, nowNanos), scheduled++, action));
    }

    void after(long delayNanos, Runnable action) {
        at(nowNanos + delayNanos, action);
    }

    void runFor(long nanos) {
        runUntil(() -> false, nowNanos + nanos);
    }

    /**
     * Runs events until the condition holds or the clock reaches the limit, and returns whether the condition holds.
     */
    boolean runUntil(BooleanSupplier condition, long limitNanos) {
        int eventsInInstant = 0;
        while (!condition.getAsBoolean()) {
            if (events.isEmpty() || events.peek().atNanos > limitNanos) {
                nowNanos = limitNanos;
                return false;
            }
            Event event = events.remove();
            eventsInInstant = event.atNanos == nowNanos ? eventsInInstant + 1 : 0;
            if (eventsInInstant > MAX_EVENTS_PER_INSTANT) {
                throw new AssertionError("time stands still at " + nowNanos + " ns");
            }
            nowNanos = event.atNanos;
            event.action.run();
        }
        return true;
    }
}
