package dev.hedgerow.dispatcher;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Reach;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Pump;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The one connection to a worker, made again whenever it breaks. It turns the worker's frames into events. */
final class WorkerLink implements Link {
    private static final System.Logger LOG = System.getLogger(WorkerLink.class.getName());
    private static final long FIRST_RETRY_NANOS = 50 * Nanos.PER_MILLI;
    private static final long LONGEST_RETRY_NANOS = Nanos.PER_SECOND;

    private final int number;
    private final ProcessTarget target;
    private final Loop loop;
    private final Pump pump;
    private final Scheduler scheduler;
    private final Map<Long, Copy> copies = new HashMap<>();
    /** Launched when the socket had closed but word of that had not come yet. */
    private final List<Copy> unwritten = new ArrayList<>();

    private @Nullable Socket socket;
    private @Nullable String trouble;
    private long retryNanos = FIRST_RETRY_NANOS;
    private boolean retiring;
    private boolean stopped;
    private Frame.Occupancy occupancy = Frame.Occupancy.NONE;
    private long roundTripNanos;

    WorkerLink(int number, ProcessTarget target, Loop loop, Pump pump, Scheduler scheduler) {
        this.number = number;
        this.target = target;
        this.loop = loop;
        this.pump = pump;
        this.scheduler = scheduler;
    }

    @Override
    public void start() {
        if (!stopped) {
            loop.connect(target.address(), new Socket());
        }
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
    public void launch(Copy copy) {
        copies.put(copy.id(), copy);
        JobRequest request = copy.job().request();
        if (request.timeoutNanos() != Nanos.NEVER) {
            request = request.withTimeout(Math.max(
                    0, request.timeoutNanos() - (copy.launchNanos() - copy.job().arrivalNanos())));
        }
        if (socket != null && socket.isActive()) {
            socket.send(new Frame.Launch(copy.id(), copy.drawNumber(), copy.level(), request));
        } else {
            unwritten.add(copy);
        }
    }

    @Override
    public void cancel(Copy copy, Reach reach, long delayNanos) {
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

        Socket() {
            super(Frame.Role.WORKER);
        }

        @Override
        protected Frame.Hello hello() {
            return new Frame.Hello(Frame.Role.DISPATCHER);
        }

        @Override
        protected void opened(Frame.Hello theirs) {
            socket = this;
            retryNanos = FIRST_RETRY_NANOS;
            if (trouble != null) {
                LOG.log(Level.INFO, () -> name() + " is up");
                trouble = null;
            }
            scheduler.workerInterruptible(number, !theirs.has(Frame.Trait.UNINTERRUPTIBLE));
            slots = theirs.slots();
            occupancy = theirs.occupancy();
            send(target.setup());
            updateReadiness();
        }

        @Override
        protected void received(Frame frame) {
            if (!(frame instanceof Frame.Report report)) {
                return;
            }
            occupancy = report.occupancy();
            scheduler.heardFrom(number);
            if (report instanceof Frame.CopyReport about) {
                copyReported(about);
            } else if (report instanceof Frame.Pong pong) {
                roundTripNanos = loop.nowNanos() - pong.token();
            } else if (report instanceof Frame.Share share) {
                slots = share.slots();
                updateReadiness();
            } else if (report instanceof Frame.Drain) {
                draining = true;
                updateReadiness();
            }
        }

        /** This can come from within an effect, and effects must not call back into the scheduler. */
        @Override
        protected void writabilityChanged(boolean writable) {
            loop.execute(this::updateReadiness);
        }

        @Override
        protected void closed(String reason) {
            if (stopped) {
                return;
            }
            if (socket == this) {
                socket = null;
                occupancy = Frame.Occupancy.NONE;
                unwritten.forEach(scheduler::neverWritten);
                unwritten.clear();
                copies.clear();
            }
            scheduler.workerLeft(number, pump.wake());
            if (trouble == null) {
                LOG.log(Level.WARNING, () -> name() + " is down, and will be tried again: " + reason);
            }
            trouble = reason;
            loop.later(WorkerLink.this::start, retryNanos);
            retryNanos = Math.min(2 * retryNanos, LONGEST_RETRY_NANOS);
        }

        /** A worker that lags in reading gets nothing new, which bounds what is buffered for it. */
        private void updateReadiness() {
            if (!isActive()) {
                return;
            }
            long nowNanos = pump.wake();
            scheduler.workerJoined(number, Math.max(1, slots), nowNanos);
            if (draining || retiring || !isWritable()) {
                scheduler.workerDraining(number, nowNanos);
            }
        }

        private void copyReported(Frame.CopyReport report) {
            Copy copy = copies.get(report.copyId());
            if (copy == null) {
                close("it reported on copy " + report.copyId() + ", which it does not hold");
            } else if (report instanceof Frame.Started) {
                scheduler.started(copy, pump.wake());
            } else if (report instanceof Frame.Answered answered) {
                scheduler.answered(copy, answered.payload(), pump.wake());
            } else if (report instanceof Frame.Failed failed) {
                scheduler.failed(copy, failed.error(), failed.isFinal(), pump.wake());
            } else if (report instanceof Frame.Released released) {
                copies.remove(copy.id());
                scheduler.released(copy, released.release(), pump.wake());
            }
        }
    }
}
