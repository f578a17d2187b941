package dev.hedgerow.dispatcher.pool;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import dev.hedgerow.wire.ThrottledLog;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The workers that a dispatcher has at present, by number. One that is removed finishes its copies first, and a new one
 * takes the lowest number that is free, so tables and meters stay as large as the fleet ever was at once.
 */
public final class WorkerRegistry {
    private static final ThrottledLog LOG = new ThrottledLog(WorkerRegistry.class);

    private final Loop loop;
    private final StepDriver pump;
    private final Scheduler scheduler;
    private final List<@Nullable Seat> seats = new ArrayList<>();
    private final List<Seat> leaving = new ArrayList<>();
    private List<Seat> staying = List.of();
    private boolean started;

    public record Seat(int number, WorkerEndpoint target, WorkerTransport link) {}

    public WorkerRegistry(Loop loop, StepDriver pump, Scheduler scheduler) {
        this.loop = loop;
        this.pump = pump;
        this.scheduler = scheduler;
    }

    public WorkerTransport link(Worker worker) {
        return requireNonNull(seats.get(worker.number() - 1)).link;
    }

    /** In order of number, those that are leaving included. */
    public List<Seat> seats() {
        return seats.stream().filter(Objects::nonNull).toList();
    }

    /** How many workers are wanted. */
    public int size() {
        return staying.size();
    }

    public void start() {
        started = true;
        staying.forEach(seat -> seat.link.start());
    }

    /** Workers that are in the list already keep their numbers and connections. */
    public void set(List<WorkerEndpoint> targets) {
        Map<Address, List<Seat>> unclaimed = new HashMap<>();
        staying.forEach(seat -> unclaimed
                .computeIfAbsent(seat.target.address(), address -> new ArrayList<>())
                .add(seat));
        staying = new ArrayList<>();
        List<WorkerEndpoint> added = new ArrayList<>();
        for (WorkerEndpoint target : targets) {
            if (!keep(target, unclaimed.getOrDefault(target.address(), List.of()))) {
                added.add(target);
            }
        }
        unclaimed.values().forEach(removed -> removed.forEach(this::remove));
        dismissIdle();
        int number = 1;
        for (WorkerEndpoint target : added) {
            while (number <= seats.size() && seats.get(number - 1) != null) {
                number++;
            }
            add(number, target);
        }
    }

    /** Lets go of the removed workers that hold no copies. */
    public void dismissIdle() {
        for (int index = leaving.size() - 1; index >= 0; index--) {
            Seat seat = leaving.get(index);
            if (seat.link.isIdle()) {
                leaving.remove(index);
                seats.set(seat.number - 1, null);
                seat.link.stop();
                scheduler.workerLeft(seat.number, pump.wake());
            }
        }
    }

    private boolean keep(WorkerEndpoint target, List<Seat> candidates) {
        for (Seat seat : candidates) {
            if (seat.target.equals(target) || seat.link.adopt(target)) {
                candidates.remove(seat);
                seat(new Seat(seat.number, target, seat.link));
                return true;
            }
        }
        return false;
    }

    private void add(int number, WorkerEndpoint target) {
        WorkerTransport link = target.link(number, loop, pump, scheduler);
        seat(new Seat(number, target, link));
        scheduler.workerExpected(number);
        if (started) {
            LOG.info(() -> "added worker " + number + " at " + target.address());
            link.start();
        }
    }

    private void remove(Seat seat) {
        LOG.info(() -> "removed worker " + seat.number + " at " + seat.target.address());
        leaving.add(seat);
        seat.link.drain();
    }

    private void seat(Seat seat) {
        staying.add(seat);
        if (seat.number > seats.size()) {
            seats.add(seat);
        } else {
            seats.set(seat.number - 1, seat);
        }
    }
}
