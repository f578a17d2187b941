package dev.hedgerow.worker;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.Reach;
import dev.hedgerow.core.Release;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SyntheticWorker;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Pump;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Serves any number of dispatchers from one queue, on one event loop. */
public final class WorkerServer implements AutoCloseable {
    // Past these a copy is released unstarted, and its dispatcher looks elsewhere.
    private static final int MAX_COPIES = 100_000;
    private static final long MAX_PAYLOAD_BYTES = Runtime.getRuntime().maxMemory() / 4;

    private final Loop loop = new Loop("worker");
    private final Pump pump = new Pump(loop, this::step);
    private final Slots ownSlots;
    private final Distribution ownService;
    private final SyntheticWorker<HeldCopy> worker;
    private final WorkerQueue<HeldCopy> queue;
    private final List<DispatcherSession> sessions = new ArrayList<>();
    private final CompletableFuture<Boolean> drained = new CompletableFuture<>();
    private final WorkerMeters meters = new WorkerMeters();
    private final Loop.Listening listening;
    private Slots slots;
    private long payloadBytes;
    private volatile boolean draining;

    public WorkerServer(Address listen, Slots slots, Distribution service) throws IOException {
        this.slots = slots;
        ownSlots = slots;
        ownService = service;
        worker = new SyntheticWorker<>(slots, new Reports());
        queue = worker.queue();
        meters.publish(slots, occupancy());
        try {
            listening = loop.listen(listen, () -> new DispatcherSession(this));
        } catch (IOException e) {
            loop.close();
            throw e;
        }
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

    /** Takes no more copies, and waits so long for those it holds. */
    public void drain(Duration patience) {
        loop.execute(() -> {
            draining = true;
            listening.stop().run();
            sessions.forEach(session -> session.send(new Frame.Drain(occupancy())));
            pump.wake();
        });
        drained.completeOnTimeout(false, patience.toNanos(), NANOSECONDS).join();
    }

    @Override
    public void close() {
        loop.close();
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
            session.send(new Frame.Drain(occupancy()));
        }
    }

    void leave(DispatcherSession session) {
        sessions.remove(session);
        reshare();
    }

    /** Divides the slots among the dispatchers. The latest of them to ask for a number of slots has its way. */
    void reshare() {
        slots = ownSlots;
        for (DispatcherSession session : sessions) {
            slots = Objects.requireNonNullElse(session.wantedSlots(), slots);
        }
        worker.resize(slots);
        for (int index = 0; index < sessions.size(); index++) {
            sessions.get(index).share(share(index, sessions.size()));
        }
        pump.wake();
    }

    /** Queues the copy, or returns null if there is no room for it. */
    @Nullable
    HeldCopy launch(DispatcherSession session, Frame.Launch launch, @Nullable Distribution service) {
        int bytes = launch.request().payload().length();
        if (draining || queue.running() + queue.queued() >= MAX_COPIES || payloadBytes + bytes > MAX_PAYLOAD_BYTES) {
            meters.refused();
            return null;
        }
        HeldCopy copy = new HeldCopy(session, launch, service == null ? ownService : service);
        payloadBytes += bytes;
        queue.enqueue(copy, launch.request().timeoutNanos(), pump.wake());
        return copy;
    }

    void cancel(HeldCopy copy, Reach reach, long delayNanos) {
        queue.cancel(copy, reach, delayNanos, pump.wake());
    }

    void hold(HeldCopy copy, long delayNanos) {
        queue.hold(copy, delayNanos);
    }

    private int share(int index, int dispatchers) {
        return Math.max(1, slots.count() / dispatchers + (index < slots.count() % dispatchers ? 1 : 0));
    }

    private long step(long nowNanos) {
        worker.advance(nowNanos);
        worker.decide(nowNanos);
        meters.publish(slots, occupancy());
        if (draining && queue.running() + queue.queued() == 0) {
            drained.complete(true);
        }
        return worker.nextDeadlineNanos();
    }

    private final class Reports implements WorkerQueue.Effects<HeldCopy> {
        @Override
        public void started(HeldCopy copy) {
            copy.session.report(new Frame.Started(occupancy(), copy.id));
        }

        @Override
        public void answered(HeldCopy copy, long heldNanos) {
            copy.answered = true;
            copy.session.report(new Frame.Answered(occupancy(), copy.id, heldNanos, copy.payload));
        }

        @Override
        public void released(HeldCopy copy, Release release) {
            payloadBytes -= copy.payload.length();
            meters.released(copy.answered, release);
            copy.session.report(new Frame.Released(occupancy(), copy.id, release));
        }
    }
}
