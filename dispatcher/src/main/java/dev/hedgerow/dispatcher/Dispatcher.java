package dev.hedgerow.dispatcher;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Reach;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Effects;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Listener;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Pump;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** One event loop around one {@link Scheduler}. It carries frames in and effects out, and decides nothing itself. */
public final class Dispatcher implements AutoCloseable {
    public static final int DEFAULT_QUEUE_LIMIT = 100_000;

    private static final long MAX_PAYLOAD_BYTES = Runtime.getRuntime().maxMemory() / 4;
    private static final long HEARTBEAT_NANOS = 250 * Nanos.PER_MILLI;
    private static final int SILENT_HEARTBEATS = 12;

    private final Loop loop = new Loop("dispatcher");
    private final Pump pump = new Pump(loop, this::step);
    private final Scheduler scheduler;
    private final int need;
    private final List<WorkerLink> links;
    private final Loop.Listening listening;
    private final CompletableFuture<Boolean> allJoined = new CompletableFuture<>();
    private final CompletableFuture<Boolean> drained = new CompletableFuture<>();
    /** Settled in this pass. */
    private final List<Job> settled = new ArrayList<>();

    private long payloadBytes;
    private volatile int readyWorkers;
    private volatile boolean draining;

    /** Workers are numbered from 1 in the order given, and need not be running yet. */
    public Dispatcher(Address listen, List<WorkerTarget> workers, SchedulerSettings settings, Listener listener)
            throws IOException {
        OptionalInt queueLimit = OptionalInt.of(settings.queueLimit().orElse(DEFAULT_QUEUE_LIMIT));
        scheduler = new Scheduler(settings.withQueueLimit(queueLimit), new Wiring(), listener);
        need = settings.policy().need();
        links = IntStream.range(0, workers.size())
                .mapToObj(index -> new WorkerLink(index + 1, workers.get(index), loop, pump, scheduler))
                .toList();
        try {
            listening = loop.listen(listen, () -> new ClientSession(this));
        } catch (IOException e) {
            loop.close();
            throw e;
        }
        loop.execute(() -> {
            scheduler.startHeartbeats(HEARTBEAT_NANOS, SILENT_HEARTBEATS, pump.wake());
            links.forEach(WorkerLink::connect);
        });
    }

    public Address address() {
        return listening.address();
    }

    /** Whether a job that came now could be served. */
    public boolean isReady() {
        return !draining && readyWorkers >= need;
    }

    /** Waits until every worker is ready, and returns what is wrong with those that are not. */
    public List<String> awaitWorkers(Duration patience) {
        allJoined.completeOnTimeout(false, patience.toNanos(), NANOSECONDS).join();
        return onLoop(
                () -> links.stream().flatMap(link -> link.trouble().stream()).toList());
    }

    /** Takes no more jobs, and waits so long for every copy to be released. Returns whether they were. */
    public boolean drain(Duration patience) {
        loop.execute(() -> {
            draining = true;
            listening.stop().run();
            pump.wake();
        });
        return drained.completeOnTimeout(false, patience.toNanos(), NANOSECONDS).join();
    }

    @Override
    public void close() {
        loop.execute(() -> links.forEach(WorkerLink::stop));
        loop.close();
    }

    /** Blocks until the loop has computed the value, between two of its passes. */
    <T> T onLoop(Supplier<T> value) {
        return CompletableFuture.supplyAsync(value, loop).join();
    }

    Scheduler scheduler() {
        return scheduler;
    }

    List<WorkerLink> links() {
        return links;
    }

    Job submit(JobRequest request, ClientSession.Origin origin) {
        payloadBytes += request.payload().length();
        if (draining || payloadBytes > MAX_PAYLOAD_BYTES) {
            String reason =
                    draining ? "the dispatcher is shutting down" : "the dispatcher has no memory left for payloads";
            return scheduler.reject(request, origin, reason, pump.wake());
        }
        return scheduler.submit(request, origin, pump.wake());
    }

    void abort(Job job) {
        scheduler.abort(job, pump.wake());
    }

    private long step(long nowNanos) {
        scheduler.decide(nowNanos);
        // Replies go after cancels and launches: a slot idles for every microsecond that those wait.
        settled.forEach(job -> job.origin(ClientSession.Origin.class).reply(job.outcome()));
        settled.clear();
        readyWorkers = scheduler.fleet().ready().size();
        if (readyWorkers == links.size()) {
            allJoined.complete(true);
        }
        if (draining && scheduler.openJobs() == 0 && links.stream().allMatch(WorkerLink::isIdle)) {
            drained.complete(true);
        }
        return scheduler.nextDeadlineNanos();
    }

    private final class Wiring implements Effects {
        @Override
        public void launch(Copy copy) {
            link(copy.worker()).launch(copy);
        }

        @Override
        public void cancel(Copy copy, Reach reach, long delayNanos) {
            link(copy.worker()).send(new Frame.Cancel(copy.id(), reach, delayNanos));
        }

        @Override
        public void hold(Copy copy, long delayNanos) {
            link(copy.worker()).send(new Frame.Hold(copy.id(), delayNanos));
        }

        @Override
        public void reply(Job job) {
            payloadBytes -= job.request().payload().length();
            settled.add(job);
        }

        @Override
        public void ping(Worker worker) {
            link(worker).send(new Frame.Ping(loop.nowNanos()));
        }

        @Override
        public void disconnect(Worker worker) {
            link(worker).drop("it fell silent");
        }

        private WorkerLink link(Worker worker) {
            return links.get(worker.number() - 1);
        }
    }
}
