package dev.hedgerow.dispatcher.http;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.WorkerSet;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import dev.hedgerow.wire.ThrottledLog;
import dev.hedgerow.wire.Url;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** A backend as a worker: its queue lives here, and this turns what happens in it into the scheduler's events. */
final class BackendLink implements WorkerTransport {
    /** One timer serves the health check and every call. */
    static final long TICK_NANOS = 100 * Nanos.PER_MILLI;

    private static final ThrottledLog CHANGES = new ThrottledLog(BackendLink.class);
    private static final ThrottledLog ERRORS = new ThrottledLog(BackendLink.class);

    private final int number;
    private final Loop loop;
    private final StepDriver pump;
    private final Scheduler scheduler;
    private final StepDriver steps;
    private final WorkerQueue<Call> queue;
    private final Pool pool;
    private final HealthCheck health;
    /** What the queue has said, often from within an effect, and the scheduler has yet to hear. */
    private final Queue<Report> reports = new ArrayDeque<>();

    private BackendTarget target;
    private boolean up;
    private boolean retiring;
    private @Nullable String trouble;

    /** A start, unless it has a release. */
    private record Report(Call call, @Nullable ReleaseReport release) {}

    BackendLink(int number, BackendTarget target, Loop loop, StepDriver pump, Scheduler scheduler) {
        this.number = number;
        this.target = target;
        this.loop = loop;
        this.pump = pump;
        this.scheduler = scheduler;
        steps = new StepDriver(loop, this::step);
        Slots slots = new Slots();
        queue = new WorkerQueue<>(target.slots(), slots, slots);
        pool = new Pool(target, loop);
        health = new HealthCheck(target, loop, pool, new Verdicts());
    }

    @Override
    public void start() {
        health.ask();
        loop.later(this::tick, TICK_NANOS);
    }

    @Override
    public boolean adopt(WorkerEndpoint other) {
        if (!(other instanceof BackendTarget backend && backend.equals(target.withSlots(backend.slots())))) {
            return false;
        }
        target = backend;
        queue.resize(target.slots());
        steps.wake();
        pool.resize(target.slots());
        if (up) {
            scheduler.workerJoined(number, target.slots(), pump.wake());
        }
        return true;
    }

    @Override
    public void drain() {
        retiring = true;
        scheduler.workerDraining(number, pump.wake());
    }

    @Override
    public void stop() {
        health.stop();
        pool.stop();
        // Only a shutdown stops a link that holds copies. Their jobs will never retire.
        calls().forEach(call -> call.copy.job().origin(Exchange.class).body.release());
    }

    @Override
    public void launch(Copy copy) {
        Call call = new Call(this, copy);
        copy.attach(call);
        // A request that goes once may be an upload, whose deadline moves. Its call sees to that.
        queue.enqueue(call, copy.job().request().repeatable() ? copy.timeLeftNanos() : Nanos.NEVER, steps.wake());
    }

    @Override
    public void cancel(Copy copy, CancelReach reach, long delayNanos) {
        queue.cancel(copy.attachment(Call.class), reach, delayNanos, steps.wake());
    }

    @Override
    public void hold(Copy copy, long delayNanos) {
        queue.hold(copy.attachment(Call.class), delayNanos);
    }

    /** The queue is in this process, so it is always there. Whether the backend is, the health check says. */
    @Override
    public void ping() {
        loop.executeUnlessClosed(() -> {
            if (!pool.isStopped()) {
                scheduler.heardFrom(number);
            }
        });
    }

    @Override
    public void drop(String reason) {
        throw new IllegalStateException("a backend's queue answers every ping");
    }

    @Override
    public Optional<String> trouble() {
        return up ? Optional.empty() : Optional.of(name() + ": " + Objects.requireNonNullElse(trouble, "no answer"));
    }

    @Override
    public boolean isIdle() {
        return queue.running() + queue.queued() == 0 && reports.isEmpty();
    }

    @Override
    public Frame.Occupancy occupancy() {
        return new Frame.Occupancy(queue.running(), queue.queued());
    }

    @Override
    public long roundTripNanos() {
        return health.roundTripNanos();
    }

    Url url() {
        return target.url();
    }

    Pool pool() {
        return pool;
    }

    long nowNanos() {
        return loop.nowNanos();
    }

    /** For what a call cannot do from within the queue. */
    void later(Runnable task) {
        loop.executeUnlessClosed(task);
    }

    void answered(Call call) {
        scheduler.answered(call.copy, Payload.EMPTY, pump.wake());
    }

    void failed(Call call, String error) {
        scheduler.failed(call.copy, error, false, pump.wake());
    }

    void finished(Call call) {
        queue.finished(call, 0, steps.wake());
        report();
    }

    void unreachable(String reason) {
        health.refused(reason);
    }

    void warn(String reason) {
        ERRORS.warning(() -> name() + " gave no response: " + reason);
    }

    private long step(long nowNanos) {
        queue.advance(nowNanos);
        queue.decide(nowNanos);
        report();
        return queue.nextDeadlineNanos();
    }

    private void report() {
        for (Report report = reports.poll(); report != null; report = reports.poll()) {
            if (report.release == null) {
                scheduler.started(report.call.copy, pump.wake());
            } else {
                scheduler.released(report.call.copy, report.release, pump.wake());
            }
        }
    }

    private void tick() {
        if (pool.isStopped()) {
            return;
        }
        long nowNanos = loop.nowNanos();
        List<Call> calls = calls();
        calls.stream().filter(call -> call.isOverdue(nowNanos)).forEach(Call::end);
        health.tick(calls.stream().anyMatch(Call::isOwed));
        pool.expire(nowNanos - target.settings().idleNanos());
        loop.later(this::tick, TICK_NANOS);
    }

    private List<Call> calls() {
        List<Call> calls = new ArrayList<>();
        for (Copy copy = scheduler.fleet().worker(number).oldestCopy(); copy != null; copy = copy.next()) {
            calls.add(copy.attachment(Call.class));
        }
        return calls;
    }

    private String name() {
        boolean resolved = !target.address().equals(target.url().address());
        return "backend " + number + " at " + target.url().origin() + (resolved ? " (" + target.address() + ")" : "");
    }

    private final class Slots implements WorkerQueue.Service<Call>, WorkerQueue.Effects<Call> {
        @Override
        public void run(Call call, long nowNanos) {
            call.run(nowNanos);
        }

        @Override
        public void halt(Call call, long nowNanos) {
            call.halt();
        }

        @Override
        public boolean mayPreempt(Call call) {
            return target.reach() == CancelReach.RUNNING && call.mayRunAgain();
        }

        @Override
        public void started(Call call) {
            reports.add(new Report(call, null));
        }

        /** A call has answered long before, at its headers. */
        @Override
        public void answered(Call call, long heldNanos) {}

        /** A request that was never sent has not run, so even a POST may go elsewhere. */
        @Override
        public void released(Call call, ReleaseReport release) {
            reports.add(new Report(
                    call,
                    call.hasRun() ? release : new ReleaseReport(false, release.waitNanos(), release.heldNanos(), 0)));
        }
    }

    /** A backend that is down is draining to the scheduler, not gone: it may still finish the responses it has begun. */
    private final class Verdicts implements HealthCheck.Verdicts {
        @Override
        public void up() {
            if (up || retiring) {
                return;
            }
            up = true;
            if (trouble != null) {
                CHANGES.info(() -> name() + " is up");
                trouble = null;
            }
            scheduler.workerJoined(number, target.slots(), pump.wake());
        }

        @Override
        public void down(String reason) {
            up = false;
            scheduler.workerDraining(number, pump.wake());
            if (trouble == null) {
                String rest = scheduler.fleet().ready().size() == 1 ? "; only one backend is left to choose from" : "";
                CHANGES.warning(() -> name() + " is down, and will be tried again: " + reason + rest);
            }
            trouble = reason;
            pool.expire(Nanos.NEVER);
            calls().forEach(call -> queue.cancel(call, CancelReach.QUEUED, 0, steps.wake()));
        }

        /** Silence can be overload, so the last backend stays. */
        @Override
        public void silent(String reason) {
            WorkerSet fleet = scheduler.fleet();
            if (fleet.ready().size() > (fleet.worker(number).isReady() ? 1 : 0)) {
                down(reason);
                calls().forEach(Call::leaveSilentBackend);
            }
        }
    }
}
