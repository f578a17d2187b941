package dev.hedgerow.hedger;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerTraits;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A hedger's replicas by worker number. One that is removed keeps its number until its attempts have ended, and a new one takes the
 * lowest that is free. The lock guards all but {@link #plan}.
 */
final class ReplicaTable<R> {
    /** A replica that is to be listed, with the entry that the table already has for it, if any. */
    private record Wanted<R>(R value, String name, @Nullable Replica<R> known) {}

    /** A new list of replicas, as matched against the table's members at the time. */
    static final class Change<R> {
        private final List<Wanted<R>> wanted = new ArrayList<>();
        private final List<Replica<R>> members;

        private Change(List<Replica<R>> members) {
            this.members = members;
        }
    }

    private final Scheduler scheduler;
    private final HedgerSettings<R> settings;
    private final FollowupTasks followups;

    /** Each replica at the index of its number less one, with null where a number is free. */
    private final List<@Nullable Replica<R>> byNumber = new ArrayList<>();

    private final List<Replica<R>> draining = new ArrayList<>();

    /** The numbers of the replicas whose queues must be advanced, in the order in which they asked for it. */
    private int[] awake = new int[1];

    private int awakeCount;

    private List<R> listed = List.of();

    /** The listed and the draining replicas. Each change makes a new list, so that a plan can tell whether it still holds. */
    private volatile List<Replica<R>> members = List.of();

    ReplicaTable(Scheduler scheduler, HedgerSettings<R> settings, FollowupTasks followups) {
        this.scheduler = scheduler;
        this.settings = settings;
        this.followups = followups;
    }

    List<R> listed() {
        return listed;
    }

    Replica<R> of(Worker worker) {
        return requireNonNull(byNumber.get(worker.number() - 1));
    }

    /** Matches a new list against the table. It compares and names replicas, which is the user's code, so call it without the lock. */
    Change<R> plan(Collection<? extends R> replicas) {
        Change<R> change = new Change<>(members);
        Map<R, Replica<R>> known = new HashMap<>();
        change.members.forEach(member -> known.put(member.value, member));
        for (R value : new LinkedHashSet<R>(replicas)) {
            requireNonNull(value, "a replica is null");
            String name = requireNonNull(settings.names().apply(value), "a replica's name is null");
            change.wanted.add(new Wanted<>(value, name, known.get(value)));
        }
        return change;
    }

    /** Carries out a plan and returns true, unless the table has changed since it was made. */
    @SuppressWarnings("ReferenceEquality")
    boolean apply(Change<R> change, long nowNanos) {
        if (change.members != members) {
            return false;
        }
        Set<Replica<R>> wereDraining = new HashSet<>(draining);
        Set<Replica<R>> wanted = new LinkedHashSet<>();
        int number = 1;
        // Replicas join before others leave, so that no waiting call finds itself without any in between.
        for (Wanted<R> each : change.wanted) {
            Replica<R> replica = each.known;
            if (replica == null) {
                number = freeNumberFrom(number);
                replica = add(each.value, number);
            }
            replica.worker.setName(each.name);
            if (each.known == null || wereDraining.contains(replica)) {
                scheduler.workerJoined(replica.worker.number(), settings.slots(), nowNanos);
            }
            wanted.add(replica);
        }
        draining.clear();
        members.stream().filter(member -> !wanted.contains(member)).forEach(draining::add);
        draining.forEach(replica -> scheduler.workerDraining(replica.worker.number(), nowNanos));
        listed = wanted.stream().map(replica -> replica.value).toList();
        scheduler.workersListed(
                wanted.stream().map(replica -> replica.worker.number()).sorted().toList(), nowNanos);
        publishMembers();
        return true;
    }

    /** Notes that the replica's queue has something to start or to report. */
    void wake(Replica<R> replica) {
        if (!replica.isAwake) {
            replica.isAwake = true;
            if (awakeCount == awake.length) {
                awake = Arrays.copyOf(awake, 2 * awakeCount);
            }
            awake[awakeCount++] = replica.worker.number();
        }
    }

    /** Advances the queues that asked for it, and forgets drained replicas. Returns whether that has freed a slot or a replica, so that the
     * scheduler must decide again. A start alone, which follows nearly every launch, gives the library's policies nothing to decide. */
    boolean advance(long nowNanos) {
        boolean hasChanged = false;
        for (int index = 0; index < awakeCount; index++) {
            Replica<R> replica = byNumber.get(awake[index] - 1);
            if (replica == null) {
                // It was forgotten after it had asked.
                continue;
            }
            replica.isAwake = false;
            int copiesBefore = replica.worker.copyCount();
            replica.queue.advance(nowNanos);
            hasChanged |= replica.worker.copyCount() < copiesBefore;
        }
        awakeCount = 0;
        return (!draining.isEmpty() && forgetDrained(nowNanos)) || hasChanged;
    }

    /** Describes each worker number that has been used. */
    List<HedgerStats.WorkerState> states() {
        List<HedgerStats.WorkerState> states = new ArrayList<>();
        for (int number = 1; number <= byNumber.size(); number++) {
            Worker worker = scheduler.fleet().worker(number);
            String name = byNumber.get(number - 1) == null ? "" : worker.name();
            states.add(new HedgerStats.WorkerState(name, worker.copyCount(), worker.isReady(), worker.isTakenOut()));
        }
        return states;
    }

    private boolean forgetDrained(long nowNanos) {
        int before = draining.size();
        for (int index = before - 1; index >= 0; index--) {
            Worker worker = draining.get(index).worker;
            if (worker.copyCount() == 0) {
                draining.remove(index);
                byNumber.set(worker.number() - 1, null);
                scheduler.workerLeft(worker.number(), nowNanos);
            }
        }
        if (draining.size() < before) {
            publishMembers();
        }
        return draining.size() < before;
    }

    private int freeNumberFrom(int first) {
        int number = first;
        while (number <= byNumber.size() && byNumber.get(number - 1) != null) {
            number++;
        }
        return number;
    }

    private Replica<R> add(R value, int number) {
        Replica<R> replica = new Replica<>(value, number, settings.slots(), scheduler, this, followups);
        if (number > byNumber.size()) {
            byNumber.add(replica);
        } else {
            byNumber.set(number - 1, replica);
        }
        scheduler.workerExpected(number);
        replica.worker.setTraits(new WorkerTraits(1, /* backup= */ false, settings.manyServers()));
        scheduler.workerInterruptible(number, settings.cancelsStopWork());
        return replica;
    }

    private void publishMembers() {
        members = byNumber.stream().filter(Objects::nonNull).toList();
    }
}
