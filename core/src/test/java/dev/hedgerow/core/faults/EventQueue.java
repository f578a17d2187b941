package dev.hedgerow.core.faults;

import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.BooleanSupplier;

/** Simulated time. Events of one instant happen in the order they were planned. */
final class EventQueue {
    private record Event(long atNanos, long order, Runnable action) {}

    private final Queue<Event> events = new PriorityQueue<>(
            (a, b) -> a.atNanos != b.atNanos ? Long.compare(a.atNanos, b.atNanos) : Long.compare(a.order, b.order));
    private long planned;
    private long nowNanos;

    long now() {
        return nowNanos;
    }

    void at(long atNanos, Runnable action) {
        events.add(new Event(Math.max(atNanos, nowNanos), planned++, action));
    }

    /** Returns whether the condition came to hold before the limit. */
    boolean runUntil(BooleanSupplier condition, long limitNanos) {
        int inInstant = 0;
        while (!condition.getAsBoolean()) {
            if (events.isEmpty() || events.peek().atNanos > limitNanos) {
                nowNanos = limitNanos;
                return false;
            }
            Event event = events.remove();
            inInstant = event.atNanos == nowNanos ? inInstant + 1 : 0;
            if (inInstant > 100_000) {
                throw new AssertionError("time stands still at " + nowNanos + " ns");
            }
            nowNanos = event.atNanos;
            event.action.run();
        }
        return true;
    }
}
