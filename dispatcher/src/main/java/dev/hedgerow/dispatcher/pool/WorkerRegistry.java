package dev.hedgerow.dispatcher.pool;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.partitioningBy;
import static java.util.stream.Collectors.toList;
import static java.util.stream.Collectors.toMap;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.transport.RequestRestriction;
import dev.hedgerow.dispatcher.transport.SlotClaims;
import dev.hedgerow.dispatcher.transport.UsualHost;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import dev.hedgerow.wire.ThrottledLog;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The workers that a pool has at present, by number. A worker that is removed finishes its copies first. A new one takes
 * the lowest number that is free in {@link SharedWorkers}, so tables and meters grow only to the most workers that there ever were at once.
 */
final class WorkerRegistry {
    private static final ThrottledLog LOG = new ThrottledLog(WorkerRegistry.class);

    private final String logPrefix;
    private final UsualHost usualHost;
    private final Loop loop;
    private final StepDriver driver;
    private final Scheduler scheduler;
    private final SharedWorkers shared;
    /** Null unless other loops have the same workers. */
    private final @Nullable SlotClaims claims;
    /** Whether this loop is the one that logs the changes which all loops make. */
    private final boolean logsChanges;

    private final Map<Integer, SharedWorkers.Entry> entries = new HashMap<>();
    /** Each worker at the index of its number less one, with null where a number is free. */
    private final List<@Nullable PoolMember> byNumber = new ArrayList<>();

    private final List<PoolMember> retiring = new ArrayList<>();
    private List<PoolMember> wanted = List.of();
    private WorkerNames names = new WorkerNames(Map.of());
    /** The numbers of the wanted workers, by whether they speak HTTP/2. */
    private Map<Boolean, List<Integer>> numbersByHttp2 = Map.of(false, List.of(), true, List.of());

    private final Set<RequestRestriction> restrictions = EnumSet.noneOf(RequestRestriction.class);

    private boolean started;
    private long firstJobSeed;
    private long firstJobNanos = Nanos.NEVER;

    WorkerRegistry(
            String logPrefix,
            UsualHost usualHost,
            Loop loop,
            StepDriver driver,
            Scheduler scheduler,
            SharedWorkers shared,
            @Nullable SlotClaims claims,
            boolean logsChanges) {
        this.shared = shared;
        this.claims = claims;
        this.logsChanges = logsChanges;
        this.logPrefix = logPrefix;
        this.usualHost = usualHost;
        this.loop = loop;
        this.driver = driver;
        this.scheduler = scheduler;
    }

    WorkerTransport transportOf(Worker worker) {
        return requireNonNull(byNumber.get(worker.number() - 1)).transport();
    }

    /** All workers in order of number, including those that were removed and still hold copies. */
    List<PoolMember> members() {
        return byNumber.stream().filter(Objects::nonNull).toList();
    }

    /** The number of workers in the list that was last {@linkplain #set set}. */
    int wantedCount() {
        return wanted.size();
    }

    /** The names of the workers in the list that was last {@linkplain #set set}. */
    WorkerNames names() {
        return names;
    }

    /** The numbers of the workers in that list that speak HTTP/2, or of those that do not. */
    List<Integer> numbersSpeaking(boolean http2) {
        return requireNonNull(numbersByHttp2.get(http2));
    }

    /** Whether each worker in that list is up or has failed, so that none is still being reached for the first time. */
    boolean allAreTried() {
        return wanted.stream()
                .allMatch(member -> scheduler.fleet().worker(member.number()).isReady()
                        || member.transport().hasFailed());
    }

    /** What any of the workers in that list demands of requests. */
    Set<RequestRestriction> restrictions() {
        return restrictions;
    }

    /** Starts the transports. Those of workers that are added later start at once. */
    void start() {
        started = true;
        wanted.forEach(member -> member.transport().start());
    }

    /**
     * Notes that a job has come. The first one starts all workers' spells and gives their seed, as it does in a
     * simulation, so that a run and its twin meet the same spells.
     */
    void jobArrived(DrawKey key) {
        if (firstJobNanos == Nanos.NEVER) {
            firstJobSeed = key.seed();
            firstJobNanos = loop.nowNanos();
            for (PoolMember member : wanted) {
                member.transport().startSpells(firstJobSeed, firstJobNanos);
            }
        }
    }

    /** Replaces the list of workers. Those that are in both lists keep their numbers and connections. */
    void set(List<WorkerEndpoint> endpoints) {
        Map<Address, List<PoolMember>> unclaimed = new HashMap<>();
        for (PoolMember member : wanted) {
            unclaimed
                    .computeIfAbsent(member.endpoint().address(), address -> new ArrayList<>())
                    .add(member);
        }
        wanted = new ArrayList<>();
        List<WorkerEndpoint> added = new ArrayList<>();
        for (WorkerEndpoint endpoint : endpoints) {
            if (!keep(endpoint, unclaimed.getOrDefault(endpoint.address(), List.of()))) {
                added.add(endpoint);
            }
        }
        unclaimed.values().forEach(removed -> removed.forEach(this::retire));
        releaseRetired();
        added.forEach(this::add);
        // The collector's own map allocates for every look-up, and each request makes one.
        numbersByHttp2 = Map.copyOf(wanted.stream()
                .collect(partitioningBy(member -> member.endpoint().isHttp2(), mapping(PoolMember::number, toList()))));
        restrictions.clear();
        endpoints.forEach(endpoint -> restrictions.addAll(endpoint.restrictions()));
        names = new WorkerNames(wanted.stream().collect(toMap(PoolMember::number, PoolMember::endpoint)));
        for (PoolMember member : wanted) {
            Worker worker = scheduler.fleet().worker(member.number());
            worker.setName(names.nameOf(member.endpoint()));
            worker.setTraits(member.endpoint().traits());
        }
        scheduler.workersListed(wanted.stream().map(PoolMember::number).sorted().toList(), loop.nowNanos());
    }

    /** Stops the transports of the removed workers that hold no more copies, and frees their numbers. */
    void releaseRetired() {
        for (int index = retiring.size() - 1; index >= 0; index--) {
            PoolMember member = retiring.get(index);
            if (holdsNoCopies(member)) {
                retiring.remove(index);
                byNumber.set(member.number() - 1, null);
                member.transport().stop();
                shared.release(requireNonNull(entries.remove(member.number())));
                scheduler.workerLeft(member.number(), driver.wake());
            }
        }
    }

    /** Closes every transport for good. */
    void stop() {
        members().forEach(member -> member.transport().stop());
        entries.values().forEach(shared::release);
        entries.clear();
    }

    boolean holdsNoCopies(PoolMember member) {
        return scheduler.fleet().worker(member.number()).copyCount() == 0
                && !member.transport().hasStreamsWithoutSlots();
    }

    /** Lets one of the candidates serve as the endpoint, if it can, and takes it out of their list. */
    private boolean keep(WorkerEndpoint endpoint, List<PoolMember> candidates) {
        for (PoolMember member : candidates) {
            if (member.endpoint().equals(endpoint) || member.transport().adopt(endpoint)) {
                candidates.remove(member);
                register(new PoolMember(member.number(), endpoint, member.transport()));
                return true;
            }
        }
        return false;
    }

    private void add(WorkerEndpoint endpoint) {
        SharedWorkers.Entry entry = shared.acquire(endpoint, candidate -> !entries.containsKey(candidate));
        int number = entry.number;
        entries.put(number, entry);
        WorkerTransport transport = endpoint.newTransport(logPrefix, number, loop, driver, scheduler);
        transport.followHost(usualHost);
        if (claims != null) {
            transport.shareWithOtherLoops(entry.slots, claims, entry.health);
        }
        register(new PoolMember(number, endpoint, transport));
        scheduler.workerExpected(number);
        if (firstJobNanos != Nanos.NEVER) {
            transport.startSpells(firstJobSeed, firstJobNanos);
        }
        if (started) {
            logChange("added worker " + number + " at " + endpoint.address());
            transport.start();
        }
    }

    private void retire(PoolMember member) {
        logChange(
                "removed worker " + member.number() + " at " + member.endpoint().address());
        shared.unlist(requireNonNull(entries.get(member.number())));
        retiring.add(member);
        member.transport().retire();
    }

    private void register(PoolMember member) {
        wanted.add(member);
        while (byNumber.size() < member.number()) {
            byNumber.add(null);
        }
        byNumber.set(member.number() - 1, member);
    }

    private void logChange(String change) {
        if (logsChanges) {
            LOG.info(() -> logPrefix + change);
        }
    }
}
