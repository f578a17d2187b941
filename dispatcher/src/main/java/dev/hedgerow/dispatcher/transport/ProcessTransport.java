package dev.hedgerow.dispatcher.transport;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.queue.Sharing;
import dev.hedgerow.core.schedule.Backoff;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.ProbeKind;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import dev.hedgerow.wire.ThrottledLog;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Reaches a worker process over one connection, which it makes again whenever it breaks. It sends the scheduler's
 * effects as frames, and reports the worker's frames as events.
 */
final class ProcessTransport implements WorkerTransport {
    private static final ThrottledLog LOG = new ThrottledLog(ProcessTransport.class);
    private static final ThrottledLog IGNORED_SETTINGS_LOG = new ThrottledLog(ProcessTransport.class);
    private static final Backoff RETRY = new Backoff(50 * Nanos.PER_MILLI, Nanos.PER_SECOND);
    /** After so many failed tries an ordinary restart would be over, so whatever still keeps the worker away is logged. */
    private static final int TRIES_BEFORE_LOGGING_AGAIN = 6;
    /**
     * How long a connection must last to reset the back-off. Otherwise a worker that keeps crashing would be called
     * again at once.
     */
    private static final long STEADY_NANOS = 2 * Nanos.PER_SECOND;

    private static final String STOPPED = "the transport was stopped";
    private static final String DRAINED = "it has drained";

    private final String logPrefix;
    private final int number;
    private final Loop loop;
    private final StepDriver driver;
    private final Scheduler scheduler;
    private final Map<Long, Copy> copies = new HashMap<>();
    /**
     * The copies that were launched after the socket had closed, but before this class heard of that. They cannot have
     * run.
     */
    private final List<Copy> unwritten = new ArrayList<>();

    private final DrawKey jitter = new DrawKey(ThreadLocalRandom.current().nextLong(), 0, 0);

    private ProcessEndpoint endpoint;
    /** The connection, from its greeting until it ends. */
    private @Nullable WorkerConnection connection;
    /** Why the last connection ended or failed. It is null before the first has, and while one is open. */
    private @Nullable String trouble;

    private @Nullable String loggedTrouble;
    private int failedTries;
    private boolean synthetic;
    private boolean followsSharingAndSpells;
    private long spellSeed;
    /** When the pool's first job came, or never. */
    private long spellOriginNanos = Nanos.NEVER;

    private boolean retiring;
    private boolean stopped;
    private Frame.Occupancy occupancy = Frame.Occupancy.NONE;
    private long roundTripNanos;
    private RoundTripTotals roundTrips = RoundTripTotals.NONE;

    ProcessTransport(
            String logPrefix, int number, ProcessEndpoint endpoint, Loop loop, StepDriver driver, Scheduler scheduler) {
        this.logPrefix = logPrefix;
        this.number = number;
        this.endpoint = endpoint;
        this.loop = loop;
        this.driver = driver;
        this.scheduler = scheduler;
    }

    @Override
    public void start() {
        if (!stopped) {
            loop.connect(
                    endpoint.addresses(), endpoint.listed(), endpoint.access().get(), new WorkerConnection());
        }
    }

    @Override
    public boolean adopt(WorkerEndpoint other) {
        if (!(other instanceof ProcessEndpoint process && process.listed().equals(endpoint.listed()))) {
            return false;
        }
        endpoint = process;
        sendSetup();
        return true;
    }

    @Override
    public void startSpells(long seed, long originNanos) {
        spellSeed = seed;
        spellOriginNanos = originNanos;
        sendSpellStart();
    }

    @Override
    public void retire() {
        retiring = true;
        scheduler.workerDraining(number, driver.wake());
    }

    @Override
    public void stop() {
        stopped = true;
        drop(STOPPED);
    }

    @Override
    public Optional<String> downReason() {
        return connection != null ? Optional.empty() : Optional.of(trouble == null ? "no answer" : trouble);
    }

    @Override
    public boolean isRetired() {
        return retiring;
    }

    @Override
    public boolean hasFailed() {
        return trouble != null;
    }

    @Override
    public int runningCopies() {
        return occupancy.running();
    }

    @Override
    public int queuedCopies() {
        return occupancy.queued();
    }

    @Override
    public long lastRoundTripNanos() {
        return roundTripNanos;
    }

    @Override
    public RoundTripTotals roundTrips() {
        return roundTrips;
    }

    @Override
    public Optional<String> ignoredSettings() {
        List<String> keys = new ArrayList<>();
        if (endpoint.setup().sharing() != Sharing.IN_ORDER) {
            keys.add("sharing");
        }
        if (!endpoint.setup().spells().isEmpty()) {
            keys.add("spells");
        }
        if (followsSharingAndSpells || keys.isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(name() + " ignores the scenario's " + String.join(" and ", keys) + ", because it "
                + (synthetic ? "has --burn or is of release 0.2.0 or older" : "does real work"));
    }

    @Override
    public boolean isSynthetic() {
        return synthetic && ignoredSettings().isEmpty();
    }

    @Override
    public void launch(Copy copy) {
        copies.put(copy.id(), copy);
        JobRequest request = copy.job().request().withTimeout(copy.timeLeftNanos());
        if (connection != null && connection.isActive()) {
            connection.send(new Frame.Launch(copy.id(), copy.drawNumber(), copy.level(), request));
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
    public void probe(ProbeKind kind) {
        measureRoundTrip();
    }

    @Override
    public void measureRoundTrip() {
        send(new Frame.Ping(loop.nowNanos()));
    }

    @Override
    public void disconnect() {
        drop("it fell silent");
    }

    private void drop(String reason) {
        if (connection != null) {
            connection.close(reason);
            connection.end(reason);
        }
    }

    private void sendSetup() {
        send(endpoint.setup());
        sendSpellStart();
        if (connection != null) {
            ignoredSettings().ifPresent(warning -> IGNORED_SETTINGS_LOG.warning(() -> warning));
        }
    }

    /** Tells a worker with spells how far into them it is, once the first job has come. */
    private void sendSpellStart() {
        if (spellOriginNanos != Nanos.NEVER && !endpoint.setup().spells().isEmpty()) {
            send(new Frame.StartSpells(spellSeed, number, loop.nowNanos() - spellOriginNanos));
        }
    }

    private void send(Frame frame) {
        if (connection != null && connection.isActive()) {
            connection.send(frame);
        }
    }

    @Override
    public String name() {
        return logPrefix + "worker " + number + " at " + endpoint.address();
    }

    /** One attempt to connect to the worker, and the connection if it succeeds. */
    private final class WorkerConnection extends Connection {
        private int slots;
        private boolean draining;
        private boolean over;
        private long openedNanos = Nanos.NEVER;

        WorkerConnection() {
            super(Frame.Role.WORKER);
        }

        @Override
        protected Frame.Hello hello() {
            return new Frame.Hello(Frame.Role.DISPATCHER);
        }

        @Override
        protected void opened(Frame.Hello theirs) {
            if (stopped) {
                close(STOPPED);
                return;
            }
            connection = this;
            openedNanos = driver.wake();
            synthetic = !theirs.has(Frame.Trait.REAL_WORK);
            followsSharingAndSpells = theirs.has(Frame.Trait.SHARING_AND_SPELLS);
            if (trouble != null) {
                LOG.info(() -> name() + " is up");
                trouble = null;
                loggedTrouble = null;
            }
            scheduler.workerInterruptible(number, !theirs.has(Frame.Trait.UNINTERRUPTIBLE));
            slots = theirs.slots();
            occupancy = theirs.occupancy();
            sendSetup();
            updateReadiness(openedNanos);
            reportOccupancy(openedNanos);
        }

        @Override
        protected void received(Frame frame) {
            if (!(frame instanceof Frame.Report report)) {
                return;
            }
            long nowNanos = driver.wake();
            occupancy = report.occupancy();
            scheduler.healthEvents().heardFrom(number);
            if (report instanceof Frame.CopyReport about) {
                copyReported(about, nowNanos);
            } else if (report instanceof Frame.Pong pong) {
                roundTripNanos = nowNanos - pong.token();
                roundTrips = roundTrips.plus(roundTripNanos);
            } else if (report instanceof Frame.Share share) {
                slots = share.slots();
                updateReadiness(nowNanos);
            } else if (report instanceof Frame.Drain) {
                draining = true;
                updateReadiness(nowNanos);
            }
            reportOccupancy(nowNanos);
            if (draining && copies.isEmpty()) {
                // This tells the worker that no launch is on its way, so it may stop.
                close(DRAINED);
                closed(DRAINED);
            }
        }

        /**
         * Updates the worker's readiness later, because this can be called from within an effect, which must not call
         * back into the scheduler.
         */
        @Override
        protected void writabilityChanged(boolean writable) {
            loop.execute(() -> updateReadiness(driver.wake()));
        }

        @Override
        protected void closed(String reason) {
            if (!stopped && !over) {
                unwritten.forEach(scheduler::neverWritten);
                end(reason);
                scheduler.workerLeft(number, driver.wake());
            }
        }

        /**
         * Forgets this connection and plans the next. It does not wait for {@link #closed}, which can take a while
         * under TLS.
         */
        private void end(String reason) {
            over = true;
            connection = null;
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
            } else if (trouble == null
                    || (failedTries >= TRIES_BEFORE_LOGGING_AGAIN && !reason.equals(loggedTrouble))) {
                loggedTrouble = reason;
                LOG.warning(() -> name() + " is down, and will be tried again: " + reason);
            }
        }

        private void reportOccupancy(long nowNanos) {
            if (!over) {
                scheduler.workerHolds(number, occupancy.running() + occupancy.queued(), nowNanos);
            }
        }

        /**
         * Tells the scheduler whether the worker takes copies. One that lags in reading gets none, which bounds what is
         * buffered for it.
         */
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
