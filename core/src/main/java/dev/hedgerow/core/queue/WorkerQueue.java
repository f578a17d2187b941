package dev.hedgerow.core.queue;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Reach;
import dev.hedgerow.core.Release;
import dev.hedgerow.core.collect.Chain;
import dev.hedgerow.core.collect.Deadlines;
import dev.hedgerow.core.queue.Ticket.Phase;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * A worker's slots and the copies that wait for them: highest level first, and first come, first served within one.
 *
 * <p>Every ticket ends in exactly one {@link Effects#released}. Nothing starts until {@link #decide}, so that the
 * cancels of an instant come before its starts.
 */
public final class WorkerQueue<T extends Ticket<T>> {
    /** What the worker tells its dispatcher. No method may call back into the queue. */
    public interface Effects<T> {
        void started(T ticket);

        void answered(T ticket, long heldNanos);

        void released(T ticket, Release release);
    }

    /** What does the work. It says when that is done through {@link WorkerQueue#finished}. */
    public interface Service<T> {
        /** Starts the work, or takes it up again. */
        void run(T ticket, long nowNanos);

        /** Stops the work, for good or until the next {@link #run}. */
        void halt(T ticket, long nowNanos);
    }

    private static final Comparator<Ticket<?>> ARRIVAL = (a, b) -> Long.compare(a.order, b.order);

    private final Effects<T> effects;
    private final Service<T> service;
    private final Chain<T> running = new Chain<>();
    private final Deadlines<T> cooling = new Deadlines<>();
    private Lane<T> highest = new Lane<>(0, null);
    private int slots;
    private int occupied;
    private int queued;
    private long arrivals;

    public WorkerQueue(int slots, Service<T> service, Effects<T> effects) {
        this.slots = slots;
        this.service = service;
        this.effects = effects;
    }

    /** Copies in slots, cancel delays included. */
    public int running() {
        return occupied;
    }

    public int queued() {
        return queued;
    }

    /** Copies that already run keep their slots. */
    public void resize(int slots) {
        this.slots = slots;
    }

    public void enqueue(T ticket, long nowNanos) {
        ticket.order = arrivals++;
        ticket.sinceNanos = nowNanos;
        lane(ticket.level).add(ticket);
        queued++;
    }

    /** Does nothing if the copy is out of reach or has ended. Only a copy in a slot pays the delay. */
    public void cancel(T ticket, Reach reach, long delayNanos, long nowNanos) {
        if (!reach.stops(ticket.started)) {
            return;
        }
        if (ticket.phase == Phase.QUEUED) {
            ticket.unlink();
            queued--;
            release(ticket, nowNanos);
        } else if (ticket.phase == Phase.RUNNING) {
            service.halt(ticket, nowNanos);
            ticket.enter(Phase.COOLING, nowNanos);
            vacate(ticket, delayNanos, nowNanos);
        }
    }

    /** Makes the copy keep its slot for a while after its answer. */
    public void hold(T ticket, long delayNanos) {
        ticket.holdAfterAnswerNanos = delayNanos;
    }

    public void finished(T ticket, long latenessNanos, long nowNanos) {
        ticket.latenessNanos += latenessNanos;
        ticket.enter(Phase.COOLING, nowNanos);
        effects.answered(ticket, ticket.heldNanos);
        vacate(ticket, ticket.holdAfterAnswerNanos, nowNanos);
    }

    /** Frees the slots whose cancel delay is over. */
    public void advance(long nowNanos) {
        while (cooling.nextNanos() <= nowNanos) {
            long latenessNanos = nowNanos - cooling.nextNanos();
            T ticket = requireNonNull(cooling.pollDue(nowNanos));
            ticket.latenessNanos += latenessNanos;
            occupied--;
            release(ticket, nowNanos);
        }
    }

    /** Starts every copy that can have a slot. */
    public void decide(long nowNanos) {
        while (queued > 0) {
            T ticket = head();
            if (occupied >= slots && !preemptFor(ticket, nowNanos)) {
                return;
            }
            queued--;
            occupied++;
            running.add(ticket);
            ticket.enter(Phase.RUNNING, nowNanos);
            service.run(ticket, nowNanos);
            if (!ticket.started) {
                ticket.started = true;
                effects.started(ticket);
            }
        }
    }

    public long nextDeadlineNanos() {
        return cooling.nextNanos();
    }

    /** Sends back the copy that would have come last, if its level is lower. */
    private boolean preemptFor(T ticket, long nowNanos) {
        if (highest.lower == null) {
            return false;
        }
        T last = ticket;
        for (T other = running.first(); other != null; other = other.next()) {
            if (other.level < last.level || (other.level == last.level && other.order > last.order)) {
                last = other;
            }
        }
        if (last.level == ticket.level) {
            return false;
        }
        service.halt(last, nowNanos);
        last.enter(Phase.QUEUED, nowNanos);
        lane(last.level).addInOrder(last, ARRIVAL);
        occupied--;
        queued++;
        return true;
    }

    private void vacate(T ticket, long delayNanos, long nowNanos) {
        ticket.unlink();
        if (delayNanos > 0) {
            cooling.set(new Deadlines.Entry<>(ticket), Nanos.plus(nowNanos, delayNanos));
        } else {
            occupied--;
            release(ticket, nowNanos);
        }
    }

    private void release(T ticket, long nowNanos) {
        ticket.enter(Phase.RELEASED, nowNanos);
        effects.released(ticket, new Release(ticket.started, ticket.waitNanos, ticket.heldNanos, ticket.latenessNanos));
    }

    private T head() {
        Lane<T> lane = highest;
        while (lane.tickets.isEmpty()) {
            lane = requireNonNull(lane.lower);
        }
        return requireNonNull(lane.tickets.first());
    }

    private Chain<T> lane(int level) {
        if (level > highest.level) {
            highest = new Lane<>(level, highest);
        }
        Lane<T> lane = highest;
        while (lane.level != level) {
            if (lane.lower == null || lane.lower.level < level) {
                lane.lower = new Lane<>(level, lane.lower);
            }
            lane = lane.lower;
        }
        return lane.tickets;
    }

    /** The copies that wait at one level. A scenario has few levels, most have one, so a list is enough. */
    private static final class Lane<T extends Ticket<T>> {
        final int level;
        final Chain<T> tickets = new Chain<>();

        @Nullable
        Lane<T> lower;

        Lane(int level, @Nullable Lane<T> lower) {
            this.level = level;
            this.lower = lower;
        }
    }
}
