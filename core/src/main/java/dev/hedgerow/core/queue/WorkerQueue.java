package dev.hedgerow.core.queue;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.queue.QueueEntry.Phase;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * A worker's slots and the copies that wait for them: highest level first, and first come, first served within one.
 *
 * <p>Every ticket ends in exactly one {@link Effects#released}. Nothing starts until {@link #decide}, so that the
 * cancels of an instant come before its starts.
 */
public final class WorkerQueue<T extends QueueEntry<T>> {
    /** What the worker tells its dispatcher. No method may call back into the queue. */
    public interface Effects<T> {
        void started(T ticket);

        void answered(T ticket, long heldNanos);

        void released(T ticket, ReleaseReport release);
    }

    /** What does the work. It says when that is done through {@link WorkerQueue#finished}. */
    public interface Service<T> {
        /** Starts the work, or takes it up again. */
        void run(T ticket, long nowNanos);

        /** Stops the work, for good or until the next {@link #run}. */
        void halt(T ticket, long nowNanos);

        /** If not, halted work keeps its slot until it too reports {@link WorkerQueue#finished}. */
        default boolean haltsAtOnce() {
            return true;
        }

        /** Whether the work may be halted for a copy of a higher level, and run again later. */
        default boolean mayPreempt(T ticket) {
            return true;
        }
    }

    private static final Comparator<QueueEntry<?>> ARRIVAL = (a, b) -> Long.compare(a.order, b.order);

    private final Effects<T> effects;
    private final Service<T> service;
    private final IntrusiveList<T> running = new IntrusiveList<>();
    private final DeadlineHeap<T> cooling = new DeadlineHeap<>();
    private Lane<T> highest = new Lane<>(0, null);
    private int slots;
    private int occupied;
    private int queued;
    /** Slots whose work has been halted and has not stopped yet. */
    private int halting;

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
        enqueue(ticket, Nanos.NEVER, nowNanos);
    }

    /** A copy whose turn comes only after its timeout is released unserved. One that runs is left to its cancel. */
    public void enqueue(T ticket, long timeoutNanos, long nowNanos) {
        ticket.expiryNanos = Nanos.plus(nowNanos, timeoutNanos);
        ticket.order = arrivals++;
        ticket.sinceNanos = nowNanos;
        lane(ticket.level).add(ticket);
        queued++;
    }

    /** Does nothing if the copy is out of reach or has ended. Only a copy in a slot pays the delay. */
    public void cancel(T ticket, CancelReach reach, long delayNanos, long nowNanos) {
        if (!reach.stops(ticket.started)) {
            return;
        }
        switch (ticket.phase) {
            case QUEUED -> drop(ticket, nowNanos);
            case RUNNING -> {
                ticket.coolNanos = delayNanos;
                halt(ticket, Phase.STOPPING, nowNanos);
            }
            case YIELDING -> {
                ticket.coolNanos = delayNanos;
                ticket.enter(Phase.STOPPING, nowNanos);
            }
            case STOPPING, COOLING, RELEASED -> {}
        }
    }

    /** Makes the copy keep its slot for a while after its answer. */
    public void hold(T ticket, long delayNanos) {
        if (ticket.phase != Phase.STOPPING) {
            ticket.coolNanos = delayNanos;
        }
    }

    /** The work has ended. If it had been halted, what it came to is no answer. */
    public void finished(T ticket, long latenessNanos, long nowNanos) {
        ticket.latenessNanos += latenessNanos;
        if (ticket.phase == Phase.RUNNING) {
            ticket.enter(Phase.COOLING, nowNanos);
            effects.answered(ticket, ticket.heldNanos);
            vacate(ticket, nowNanos);
        } else {
            halting--;
            stopped(ticket, nowNanos);
        }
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
            if (occupied < slots) {
                startOrDrop(waiting(0), nowNanos);
            } else if (!makeRoom(nowNanos)) {
                return;
            }
        }
    }

    public long nextDeadlineNanos() {
        return cooling.nextNanos();
    }

    private void startOrDrop(T ticket, long nowNanos) {
        if (ticket.expiryNanos <= nowNanos) {
            drop(ticket, nowNanos);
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

    /** Preempts the copy that would have come last, if its level is below that of the first copy with no slot in sight. */
    private boolean makeRoom(long nowNanos) {
        if (highest.lower == null || queued <= halting) {
            return false;
        }
        T ticket = waiting(halting);
        if (ticket.expiryNanos <= nowNanos) {
            drop(ticket, nowNanos);
            return true;
        }
        T last = ticket;
        for (T other = running.first(); other != null; other = other.next()) {
            if ((other.level < last.level || (other.level == last.level && other.order > last.order))
                    && service.mayPreempt(other)) {
                last = other;
            }
        }
        if (last.level == ticket.level) {
            return false;
        }
        halt(last, Phase.YIELDING, nowNanos);
        return true;
    }

    private void halt(T ticket, Phase until, long nowNanos) {
        ticket.unlink();
        ticket.enter(until, nowNanos);
        service.halt(ticket, nowNanos);
        if (service.haltsAtOnce()) {
            stopped(ticket, nowNanos);
        } else {
            halting++;
        }
    }

    private void stopped(T ticket, long nowNanos) {
        if (ticket.phase == Phase.YIELDING) {
            ticket.enter(Phase.QUEUED, nowNanos);
            lane(ticket.level).addInOrder(ticket, ARRIVAL);
            occupied--;
            queued++;
        } else {
            ticket.enter(Phase.COOLING, nowNanos);
            vacate(ticket, nowNanos);
        }
    }

    private void drop(T ticket, long nowNanos) {
        ticket.unlink();
        queued--;
        release(ticket, nowNanos);
    }

    private void vacate(T ticket, long nowNanos) {
        ticket.unlink();
        if (ticket.coolNanos > 0) {
            cooling.set(new DeadlineHeap.Entry<>(ticket), Nanos.plus(nowNanos, ticket.coolNanos));
        } else {
            occupied--;
            release(ticket, nowNanos);
        }
    }

    private void release(T ticket, long nowNanos) {
        ticket.enter(Phase.RELEASED, nowNanos);
        effects.released(
                ticket,
                new ReleaseReport(
                        ticket.started,
                        ticket.waitNanos,
                        ticket.heldNanos,
                        ticket.latenessNanos,
                        ticket.delayNanos,
                        ticket.pausedNanos));
    }

    /** The queued copy that has so many ahead of it. */
    private T waiting(int place) {
        Lane<T> lane = highest;
        int ahead = place;
        while (lane.tickets.size() <= ahead) {
            ahead -= lane.tickets.size();
            lane = requireNonNull(lane.lower);
        }
        T ticket = requireNonNull(lane.tickets.first());
        for (; ahead > 0; ahead--) {
            ticket = requireNonNull(ticket.next());
        }
        return ticket;
    }

    private IntrusiveList<T> lane(int level) {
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
    private static final class Lane<T extends QueueEntry<T>> {
        final int level;
        final IntrusiveList<T> tickets = new IntrusiveList<>();

        @Nullable
        Lane<T> lower;

        Lane(int level, @Nullable Lane<T> lower) {
            this.level = level;
            this.lower = lower;
        }
    }
}
