package dev.hedgerow.dispatcher.transport;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Backoff;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import dev.hedgerow.wire.ThrottledLog;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** The one connection to a worker, made again whenever it breaks. It turns the worker's frames into events. */
final class ProcessTransport implements WorkerTransport {
    private static final ThrottledLog LOG = new ThrottledLog(ProcessTransport.class);
    private static final Backoff RETRY = new Backoff(50 * Nanos.PER_MILLI, Nanos.PER_SECOND);
    /** By then a restart is over, and what still keeps the worker away is worth a line. */
    private static final int TRIES_OF_A_RESTART = 6;
    /** A connection that breaks sooner counts as a failed try, so a worker that keeps crashing is not called at once. */
    private static final long STEADY_NANOS = 2 * Nanos.PER_SECOND;

    private static final String DRAINED = "it has drained";

    private final int number;
    private final Loop loop;
    private final StepDriver pump;
    private final Scheduler scheduler;
    private final Map<Long, Copy> copies = new HashMap<>();
    /** Launched when the socket had closed but word of that had not come yet. */
    private final List<Copy> unwritten = new ArrayList<>();

    private final DrawKey jitter = new DrawKey(ThreadLocalRandom.current().nextLong(), 0, 0);

    private ProcessEndpoint target;
    private @Nullable Socket socket;
    private @Nullable String trouble;
    private @Nullable String loggedTrouble;
    private int failedTries;
    private boolean synthetic;
    private boolean retiring;
    private boolean stopped;
    private Frame.Occupancy occupancy = Frame.Occupancy.NONE;
    private long roundTripNanos;
    private Dispatcher.RoundTrips roundTrips = Dispatcher.RoundTrips.NONE;

    ProcessTransport(int number, ProcessEndpoint target, Loop loop, StepDriver pump, Scheduler scheduler) {
        this.number = number;
        this.target = target;
        this.loop = loop;
        this.pump = pump;
        this.scheduler = scheduler;
    }

    @Override
    public void start() {
        if (!stopped) {
            loop.connect(target.address(), target.listed(), target.access().get(), new Socket());
        }
    }

    @Override
    public boolean adopt(WorkerEndpoint other) {
        if (!(other instanceof ProcessEndpoint process && process.listed().equals(target.listed()))) {
            return false;
        }
        target = process;
        send(target.setup());
        return true;
    }

    @Override
    public void drain() {
        retiring = true;
        scheduler.workerDraining(number, pump.wake());
    }

    @Override
    public void stop() {
        stopped = true;
        drop("the link was stopped");
    }

    @Override
    public Optional<String> trouble() {
        return socket != null
                ? Optional.empty()
                : Optional.of(name() + ": " + Objects.requireNonNullElse(trouble, "no answer"));
    }

    @Override
    public boolean isIdle() {
        return copies.isEmpty();
    }

    @Override
    public Frame.Occupancy occupancy() {
        return occupancy;
    }

    @Override
    public long roundTripNanos() {
        return roundTripNanos;
    }

    @Override
    public Dispatcher.RoundTrips roundTrips() {
        return roundTrips;
    }

    @Override
    public boolean isSynthetic() {
        return synthetic;
    }

    @Override
    public void launch(Copy copy) {
        copies.put(copy.id(), copy);
        JobRequest request = copy.job().request().withTimeout(copy.timeLeftNanos());
        if (socket != null && socket.isActive()) {
            socket.send(new Frame.Launch(copy.id(), copy.drawNumber(), copy.level(), request));
        } else {
            unwritten.add(copy);
        }
    }

    @Override
    public void cancel(Copy copy, CancelReach reach, long delayNanos) {
        send(new Frame.Cancel(copy.id(), reach, delayNanos));
    }

    @Override
    public void hold(Copy copy, long delayNanos) {
        send(new Frame.Hold(copy.id(), delayNanos));
    }

    @Override
    public void ping() {
        send(new Frame.Ping(loop.nowNanos()));
    }

    @Override
    public void drop(String reason) {
        if (socket != null) {
            socket.close(reason);
            socket.end(reason);
        }
    }

    private void send(Frame frame) {
        if (socket != null && socket.isActive()) {
            socket.send(frame);
        }
    }

    private String name() {
        return "worker " + number + " at " + target.address();
    }

    private final class Socket extends Connection {
        private int slots;
        private boolean draining;
        private boolean over;
        private long openedNanos = Nanos.NEVER;

        Socket() {
            super(Frame.Role.WORKER);
        }

        @Override
        protected Frame.Hello hello() {
            return new Frame.Hello(Frame.Role.DISPATCHER);
        }

        @Override
        protected void opened(Frame.Hello theirs) {
            if (stopped) {
                close("the link was stopped");
                return;
            }
            socket = this;
            openedNanos = pump.wake();
            synthetic = !theirs.has(Frame.Trait.REAL_WORK);
            if (trouble != null) {
                LOG.info(() -> name() + " is up");
                trouble = null;
                loggedTrouble = null;
            }
            scheduler.workerInterruptible(number, !theirs.has(Frame.Trait.UNINTERRUPTIBLE));
            slots = theirs.slots();
            occupancy = theirs.occupancy();
            send(target.setup());
            updateReadiness(openedNanos);
            noteOthersLoad(openedNanos);
        }

        @Override
        protected void received(Frame frame) {
            if (!(frame instanceof Frame.Report report)) {
                return;
            }
            long nowNanos = pump.wake();
            occupancy = report.occupancy();
            scheduler.heardFrom(number);
            if (report instanceof Frame.CopyReport about) {
                copyReported(about, nowNanos);
            } else if (report instanceof Frame.Pong pong) {
                roundTripNanos = nowNanos - pong.token();
                roundTrips =
                        new Dispatcher.RoundTrips(roundTrips.count() + 1, roundTrips.totalNanos() + roundTripNanos);
            } else if (report instanceof Frame.Share share) {
                slots = share.slots();
                updateReadiness(nowNanos);
            } else if (report instanceof Frame.Drain) {
                draining = true;
                updateReadiness(nowNanos);
            }
            noteOthersLoad(nowNanos);
            if (draining && isIdle()) {
                // This tells the worker that no launch is on its way, so it may stop.
                close(DRAINED);
                closed(DRAINED);
            }
        }

        /** This can come from within an effect, and effects must not call back into the scheduler. */
        @Override
        protected void writabilityChanged(boolean writable) {
            loop.execute(() -> updateReadiness(pump.wake()));
        }

        @Override
        protected void closed(String reason) {
            if (!stopped && !over) {
                unwritten.forEach(scheduler::neverWritten);
                end(reason);
                scheduler.workerLeft(number, pump.wake());
            }
        }

        /** Does not wait for {@link #closed}, which under TLS takes its time. */
        private void end(String reason) {
            over = true;
            socket = null;
            occupancy = Frame.Occupancy.NONE;
            unwritten.clear();
            copies.clear();
            if (!stopped) {
                log(reason);
                trouble = reason;
                failedTries = loop.nowNanos() - STEADY_NANOS >= openedNanos ? 0 : failedTries;
                loop.later(ProcessTransport.this::start, RETRY.nanos(failedTries++, jitter));
            }
        }

        private void log(String reason) {
            if (reason.equals(DRAINED)) {
                LOG.info(() -> name() + " has drained");
            } else if (trouble == null || (failedTries >= TRIES_OF_A_RESTART && !reason.equals(loggedTrouble))) {
                loggedTrouble = reason;
                LOG.warning(() -> name() + " is down, and will be tried again: " + reason);
            }
        }

        private void noteOthersLoad(long nowNanos) {
            if (!over) {
                scheduler.workerHolds(number, occupancy.running() + occupancy.queued(), nowNanos);
            }
        }

        /** A worker that lags in reading gets nothing new, which bounds what is buffered for it. */
        private void updateReadiness(long nowNanos) {
            if (over || stopped || !isActive()) {
                return;
            }
            scheduler.workerJoined(number, Math.max(1, slots), nowNanos);
            if (draining || retiring || !isWritable()) {
                scheduler.workerDraining(number, nowNanos);
            }
        }

        private void copyReported(Frame.CopyReport report, long nowNanos) {
            Copy copy = copies.get(report.copyId());
            if (copy == null) {
                close("it reported on copy " + report.copyId() + ", which it does not hold");
            } else if (report instanceof Frame.Started) {
                scheduler.started(copy, nowNanos);
            } else if (report instanceof Frame.Answered answered) {
                scheduler.answered(copy, answered.payload(), nowNanos);
            } else if (report instanceof Frame.Failed failed) {
                scheduler.failed(copy, failed.error(), failed.isFinal(), nowNanos);
            } else if (report instanceof Frame.Released released) {
                copies.remove(copy.id());
                scheduler.released(copy, released.release(), nowNanos);
            }
        }
    }
}
