package dev.hedgerow.dispatcher;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.frontend.Frontend;
import dev.hedgerow.dispatcher.frontend.TcpFrontend;
import dev.hedgerow.dispatcher.pool.JobOwner;
import dev.hedgerow.dispatcher.pool.SchedulerEventLog;
import dev.hedgerow.dispatcher.pool.WorkerRegistry;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One event loop around one {@link Scheduler}. It carries events in and effects out, and decides nothing itself. */
public final class Dispatcher implements AutoCloseable {
    public static final int DEFAULT_QUEUE_LIMIT = 100_000;

    private static final long MAX_PAYLOAD_BYTES = Runtime.getRuntime().maxMemory() / 4;
    private static final long HEARTBEAT_NANOS = 250 * Nanos.PER_MILLI;
    private static final int SILENT_HEARTBEATS = 12;
    /** How long clients get to read their last replies. */
    private static final Duration FAREWELL = Duration.ofSeconds(2);

    /** A worker's answered pings, and the time that they took together. */
    public record RoundTrips(long count, long totalNanos) {
        public static final RoundTrips NONE = new RoundTrips(0, 0);
    }

    private final Loop loop = new Loop("dispatcher");
    private final StepDriver pump = new StepDriver(loop, this::step);
    private final Scheduler scheduler;
    private final int need;
    private final WorkerRegistry roster;
    private final SchedulerEventLog log = new SchedulerEventLog();
    private final List<Frontend> doors = new CopyOnWriteArrayList<>();
    private final CompletableFuture<Boolean> allJoined = new CompletableFuture<>();
    // Settled and retired in this pass.
    private final Queue<Job> settled = new ArrayDeque<>();
    private final Queue<Job> retired = new ArrayDeque<>();

    private @Nullable Address address;
    private long payloadBytes;
    /** What a drain waits for, and who is told. */
    private @Nullable Wait wait;

    private volatile int readyWorkers;
    private volatile boolean draining;

    private record Wait(BooleanSupplier condition, CompletableFuture<Boolean> met) {}

    /** Workers are numbered from 1 in the order given, and need not be running yet. Open its doors, then start it. */
    public Dispatcher(List<WorkerEndpoint> workers, SchedulerSettings settings, SchedulerListener listener) {
        OptionalInt queueLimit = OptionalInt.of(settings.queueLimit().orElse(DEFAULT_QUEUE_LIMIT));
        Wiring wiring = new Wiring();
        scheduler = new Scheduler(
                settings.withQueueLimit(queueLimit),
                wiring,
                listener.andThen(wiring).andThen(log));
        need = settings.policy().need();
        roster = new WorkerRegistry(loop, pump, scheduler);
        roster.set(workers);
    }

    /** Started, with a {@link TcpFrontend}. */
    public Dispatcher(
            Address listen, List<WorkerEndpoint> workers, SchedulerSettings settings, SchedulerListener listener)
            throws IOException {
        this(workers, settings, listener);
        open(new TcpFrontend(listen));
        start();
    }

    /** Returns the address that the door got. A door that cannot be opened closes the dispatcher. */
    public Address open(Frontend door) throws IOException {
        try {
            Address opened = door.open(this);
            doors.add(door);
            address = address == null ? opened : address;
            return opened;
        } catch (IOException e) {
            loop.close();
            throw e;
        }
    }

    public void start() {
        loop.execute(() -> {
            scheduler.startHeartbeats(HEARTBEAT_NANOS, SILENT_HEARTBEATS, pump.wake());
            roster.start();
            logDecisions();
        });
    }

    /** Workers that stay keep their numbers and connections, and those that go finish their copies. From any thread. */
    public void setWorkers(List<WorkerEndpoint> workers) {
        loop.executeUnlessClosed(() -> roster.set(workers));
    }

    /** From any thread. */
    public void limitReplication(double budget, double rollout) {
        loop.executeUnlessClosed(() -> {
            scheduler.limitReplication(budget, rollout);
            pump.wake();
        });
    }

    /**
     * From now on, also pings so many workers at this interval, in turn. Messages that leave together wait for each other,
     * so pings show what launches meet only if as many go together.
     */
    public void probe(Duration interval, int together) {
        loop.execute(() -> probe(0, together, interval.toNanos()));
    }

    /** In order of number. */
    public List<RoundTrips> roundTrips() {
        return onLoop(() -> links().map(WorkerTransport::roundTrips).toList());
    }

    /** Whether every worker has greeted as one that serves the times that it is told. */
    public boolean allSynthetic() {
        return onLoop(() -> links().allMatch(WorkerTransport::isSynthetic));
    }

    /** That of its first door. */
    public Address address() {
        return requireNonNull(address);
    }

    /** Whether a job that came now could be served. */
    public boolean isReady() {
        return !draining && readyWorkers >= need;
    }

    /** Waits until every worker is ready, and returns what is wrong with those that are not. */
    public List<String> awaitWorkers(Duration patience) {
        allJoined.completeOnTimeout(false, patience.toNanos(), NANOSECONDS).join();
        return onLoop(() -> links().flatMap(link -> link.trouble().stream()).toList());
    }

    /**
     * Takes no more jobs, and waits so long for every copy to be released. Returns whether they were. Jobs that are still
     * open then fail.
     */
    public boolean drain(Duration patience) {
        loop.execute(() -> {
            draining = true;
            doors.forEach(Frontend::drain);
        });
        boolean drained = await(
                () -> scheduler.openJobs() == 0 && links().allMatch(WorkerTransport::isIdle) && doorsAreIdle(),
                patience);
        loop.execute(() -> {
            scheduler.abandon("the dispatcher stopped before the job was done", pump.wake());
            reply();
            doors.forEach(Frontend::finish);
        });
        await(this::doorsAreIdle, FAREWELL);
        return drained;
    }

    @Override
    public void close() {
        loop.executeUnlessClosed(() -> links().forEach(WorkerTransport::stop));
        loop.close();
    }

    /** Blocks until the loop has computed the value, between two of its passes. */
    public <T> T onLoop(Supplier<T> value) {
        return CompletableFuture.supplyAsync(value, loop).join();
    }

    public Scheduler scheduler() {
        return scheduler;
    }

    public List<WorkerRegistry.Seat> seats() {
        return roster.seats();
    }

    /** The loop that its doors listen on, and on which they call the methods below. */
    public Loop loop() {
        return loop;
    }

    public Job submit(JobRequest request, JobOwner origin) {
        payloadBytes += request.payload().length();
        if (draining || payloadBytes > MAX_PAYLOAD_BYTES) {
            String reason =
                    draining ? "the dispatcher is shutting down" : "the dispatcher has no memory left for payloads";
            return scheduler.reject(request, origin, reason, pump.wake());
        }
        return scheduler.submit(request, origin, pump.wake());
    }

    /** A door has become idle. */
    public void wake() {
        pump.wake();
    }

    public void abort(Job job) {
        scheduler.abort(job, pump.wake());
    }

    /** Rejects an open job after all, unless a copy of it is out or may have run. */
    public void reject(Job job, String reason) {
        scheduler.reject(job, reason, pump.wake());
    }

    /** Gives an open job its whole timeout again. */
    public void restartTimeout(Job job) {
        scheduler.restartTimeout(job, pump.wake());
    }

    private long step(long nowNanos) {
        scheduler.decide(nowNanos);
        // Replies go after cancels and launches: a slot idles for every microsecond that those wait.
        reply();
        roster.dismissIdle();
        readyWorkers = scheduler.fleet().ready().size();
        if (readyWorkers == roster.size()) {
            allJoined.complete(true);
        }
        if (wait != null && wait.condition.getAsBoolean()) {
            wait.met.complete(true);
        }
        return scheduler.nextDeadlineNanos();
    }

    private void reply() {
        for (Job job = settled.poll(); job != null; job = settled.poll()) {
            job.origin(JobOwner.class).reply(job);
        }
        while (settled.isEmpty() && !retired.isEmpty()) {
            Job job = retired.remove();
            job.origin(JobOwner.class).retired(job);
        }
    }

    /** Blocks until a step ends with the condition met, and returns false if that takes too long. */
    private boolean await(BooleanSupplier condition, Duration patience) {
        CompletableFuture<Boolean> met = new CompletableFuture<>();
        loop.execute(() -> {
            wait = new Wait(condition, met);
            pump.wake();
        });
        return met.completeOnTimeout(false, patience.toNanos(), NANOSECONDS).join();
    }

    private boolean doorsAreIdle() {
        return doors.stream().allMatch(Frontend::isIdle);
    }

    private Stream<WorkerTransport> links() {
        return roster.seats().stream().map(WorkerRegistry.Seat::link);
    }

    private void probe(int first, int together, long intervalNanos) {
        List<WorkerRegistry.Seat> seats = roster.seats();
        for (int turn = first; turn < first + together; turn++) {
            seats.get(turn % seats.size()).link().ping();
        }
        loop.later(() -> probe(first % seats.size() + 1, together, intervalNanos), intervalNanos);
    }

    private void logDecisions() {
        log.decided(scheduler.decisions(), loop.nowNanos());
        loop.later(this::logDecisions, Nanos.PER_SECOND);
    }

    private final class Wiring implements SchedulerEffects, SchedulerListener {
        @Override
        public void launch(Copy copy) {
            roster.link(copy.worker()).launch(copy);
        }

        @Override
        public void cancel(Copy copy, CancelReach reach, long delayNanos) {
            roster.link(copy.worker()).cancel(copy, reach, delayNanos);
        }

        @Override
        public void hold(Copy copy, long delayNanos) {
            roster.link(copy.worker()).hold(copy, delayNanos);
        }

        @Override
        public void reply(Job job) {
            payloadBytes -= job.request().payload().length();
            settled.add(job);
        }

        @Override
        public void ping(Worker worker) {
            roster.link(worker).ping();
        }

        @Override
        public void disconnect(Worker worker) {
            roster.link(worker).drop("it fell silent");
        }

        @Override
        public void jobRetired(Job job) {
            retired.add(job);
        }
    }
}
