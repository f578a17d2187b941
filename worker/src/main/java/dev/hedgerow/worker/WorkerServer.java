package dev.hedgerow.worker;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.ServiceTime;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import dev.hedgerow.wire.ThrottledLog;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Serves any number of dispatchers from one queue, on one event loop. Its threads do not keep the JVM alive: a program
 * with nothing else to do calls {@link #awaitClose}.
 */
public final class WorkerServer implements AutoCloseable {
    // Past these a copy is released unstarted, and its dispatcher looks elsewhere.
    private static final long MAX_PAYLOAD_BYTES = Runtime.getRuntime().maxMemory() / 4;
    private static final int MAX_COPIES = 100_000;

    /** How long launches may cross a drain, from a dispatcher that does not close the connection after its last. */
    private static final long CROSSING_NANOS = 2 * Nanos.PER_SECOND;

    private static final ThrottledLog LOG = new ThrottledLog(WorkerServer.class);

    private final Loop loop;
    private final StepDriver pump;
    private final Slots ownSlots;
    private final Work work;
    private final long maxPayloadBytes;
    private final Engine engine;
    private final WorkerQueue<HeldCopy> queue;
    private final List<DispatcherSession> sessions = new ArrayList<>();
    private final CompletableFuture<Boolean> drained = new CompletableFuture<>();
    private final CountDownLatch closed = new CountDownLatch(1);
    private final WorkerMeters meters = new WorkerMeters();
    private final Loop.Listening listening;

    private Slots slots;
    private long payloadBytes;
    private volatile boolean draining;

    /** Synthetic service, for anybody. */
    public WorkerServer(Address listen, Slots slots, Distribution service) throws IOException {
        this(listen, slots, Work.waiting(service), () -> Access.OPEN);
    }

    /** Asks {@code access} for each new connection, on the event loop. */
    public WorkerServer(Address listen, Slots slots, Work work, Supplier<Access> access) throws IOException {
        this(listen, slots, work, access, MAX_PAYLOAD_BYTES);
    }

    WorkerServer(Address listen, Slots slots, Work work, Supplier<Access> access, long maxPayloadBytes)
            throws IOException {
        if (work.service == null && slots.count() > Work.MAX_HANDLER_SLOTS) {
            throw new IllegalArgumentException("a handler can have at most " + Work.MAX_HANDLER_SLOTS + " slots");
        }
        this.slots = slots;
        this.work = work;
        this.maxPayloadBytes = maxPayloadBytes;
        ownSlots = slots;
        loop = new Loop("worker");
        pump = new StepDriver(loop, this::step);
        engine = work.engine.make(slots, new Reports(), loop, pump);
        queue = engine.queue();
        meters.publish(slots, occupancy());
        try {
            listening = loop.listen(listen, access, () -> new DispatcherSession(this));
        } catch (IOException e) {
            loop.close();
            throw e;
        }
    }

    /** Serves up to {@code slots} copies at once with the handler, over plain TCP and for anybody. */
    public static WorkerServer start(Address listen, int slots, Handler handler) throws IOException {
        return start(listen, slots, handler, () -> Access.OPEN);
    }

    /** The same with TLS, a token or both. {@code access} is asked for each new connection, and must not block. */
    public static WorkerServer start(Address listen, int slots, Handler handler, Supplier<Access> access)
            throws IOException {
        return new WorkerServer(listen, new Slots(slots), Work.of(handler), access);
    }

    public Address address() {
        return listening.address();
    }

    public boolean isReady() {
        return !draining;
    }

    public WorkerMeters meters() {
        return meters;
    }

    /**
     * Asks its dispatchers for no more copies, and waits so long for those that it holds or that are on their way. It
     * then hands back those that have not started, which leaves only running ones for {@link #close} to cancel.
     */
    public void drain(Duration patience) {
        loop.executeUnlessClosed(() -> {
            draining = true;
            listening.stop().run();
            sessions.forEach(this::announceDrain);
            pump.wake();
        });
        if (!drained.completeOnTimeout(false, NANOSECONDS.convert(patience), NANOSECONDS)
                .join()) {
            awaitOnLoop(() -> {
                sessions.forEach(session -> session.cancelAll(CancelReach.QUEUED));
                LOG.warning(() -> "the time for draining is over, with " + queue.running() + " copies still running");
            });
        }
    }

    /** Stops at once. It cancels the handlers that are running, and waits a few seconds at most for them to return. */
    @Override
    public void close() {
        // A loop that shuts down would drop the reports that it has not flushed yet.
        awaitOnLoop(() -> List.copyOf(sessions).forEach(session -> session.close("the worker stopped")));
        loop.close();
        engine.close();
        drained.complete(true);
        closed.countDown();
    }

    public void awaitClose() throws InterruptedException {
        closed.await();
    }

    Set<Frame.Trait> traits() {
        return work.traits;
    }

    /** The most that it holds of jobs, and of the answers that one dispatcher has not read. */
    long maxPayloadBytes() {
        return maxPayloadBytes;
    }

    Frame.Occupancy occupancy() {
        return new Frame.Occupancy(queue.running(), queue.queued());
    }

    /** The share that one more dispatcher would get. */
    int nextShare() {
        return share(sessions.size(), sessions.size() + 1);
    }

    void join(DispatcherSession session) {
        sessions.add(session);
        reshare();
        if (draining) {
            announceDrain(session);
        }
    }

    void leave(DispatcherSession session) {
        sessions.remove(session);
        reshare();
    }

    /** Divides the slots among the dispatchers. With synthetic service, the latest to ask for slots has its way. */
    void reshare() {
        slots = ownSlots;
        if (work.service != null) {
            for (DispatcherSession session : sessions) {
                slots = Objects.requireNonNullElse(session.wantedSlots(), slots);
            }
        }
        engine.resize(slots);
        for (int index = 0; index < sessions.size(); index++) {
            sessions.get(index).share(share(index, sessions.size()));
        }
        pump.wake();
    }

    /** Queues the copy, or returns null if there is no room for it. */
    @Nullable
    HeldCopy launch(DispatcherSession session, Frame.Launch launch, @Nullable Distribution service) {
        int bytes = launch.request().payload().length();
        if (queue.running() + queue.queued() >= MAX_COPIES || payloadBytes + bytes > maxPayloadBytes) {
            meters.released(WorkerMeters.End.REFUSED, ReleaseReport.UNSTARTED);
            return null;
        }
        long serviceNanos = work.service == null
                ? 0
                : ServiceTime.drawNanos(
                        Objects.requireNonNullElse(service, work.service), launch.request(), launch.copyNumber());
        long nowNanos = pump.wake();
        HeldCopy copy = new HeldCopy(session, launch, serviceNanos, nowNanos);
        payloadBytes += bytes;
        queue.enqueue(copy, launch.request().timeoutNanos(), nowNanos);
        return copy;
    }

    void cancel(HeldCopy copy, CancelReach reach, long delayNanos) {
        queue.cancel(copy, reach, delayNanos, pump.wake());
    }

    void hold(HeldCopy copy, long delayNanos) {
        queue.hold(copy, delayNanos);
    }

    /** Launches that cross this are served, since turning them away would cost their jobs a try. */
    private void announceDrain(DispatcherSession session) {
        session.report(new Frame.Drain(occupancy()));
        loop.later(
                () -> {
                    session.expectNoMoreLaunches();
                    pump.wake();
                },
                CROSSING_NANOS);
    }

    private void awaitOnLoop(Runnable task) {
        try {
            CompletableFuture.runAsync(task, loop).join();
        } catch (RejectedExecutionException closedAlready) {
            // Then there are no sessions left to act on.
        }
    }

    private int share(int index, int dispatchers) {
        return Math.max(1, slots.count() / dispatchers + (index < slots.count() % dispatchers ? 1 : 0));
    }

    private long step(long nowNanos) {
        long deadlineNanos = engine.step(nowNanos);
        meters.publish(slots, occupancy());
        if (draining) {
            sessions.forEach(DispatcherSession::finishIfDrained);
            if (sessions.isEmpty() && queue.running() == 0) {
                drained.complete(true);
            }
        }
        return deadlineNanos;
    }

    private final class Reports implements WorkerQueue.Effects<HeldCopy> {
        @Override
        public void started(HeldCopy copy) {
            copy.session.report(new Frame.Started(occupancy(), copy.id));
        }

        @Override
        public void answered(HeldCopy copy, long heldNanos) {
            copy.reported = true;
            HeldCopy.Failure failure = copy.failure;
            copy.session.report(
                    failure == null
                            ? new Frame.Answered(occupancy(), copy.id, heldNanos, copy.answer)
                            : new Frame.Failed(occupancy(), copy.id, failure.isFinal(), failure.error()));
        }

        @Override
        public void released(HeldCopy copy, ReleaseReport release) {
            payloadBytes -= copy.request.payload().length();
            meters.released(WorkerMeters.End.of(copy, release), release);
            copy.session.report(new Frame.Released(occupancy(), copy.id, release));
        }
    }
}
