package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.core.schedule.ProbeKind;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.dispatcher.transport.SharedHealth;
import dev.hedgerow.wire.ThrottledLog;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Sends the probes that the scheduler asks for on one backend, and keeps and logs the scheduler's verdict. Where several event
 * loops use the backend, it leaves routine probes to one of them, by way of their {@link SharedHealth}.
 */
final class BackendHealth {
    private static final ThrottledLog LOG = new ThrottledLog(BackendTransport.class);

    private final BackendTransport transport;
    private final Scheduler scheduler;
    private final BackendTicker ticker;
    private final ProbeHostSelector probeHosts = new ProbeHostSelector();
    private final Runnable probeSoon = this::probeSoon;

    /** Null unless other loops use the backend too. */
    private @Nullable SharedHealth shared;

    private @Nullable HealthProbe probe;
    private long lastRoundTripNanos;
    private boolean heardSinceAsked;
    private long heardNanos;
    private boolean up;
    /** Why the backend was last marked down. It is null until it has been, and while it is up. */
    private @Nullable String trouble;

    BackendHealth(BackendTransport transport, Scheduler scheduler, BackendTicker ticker) {
        this.transport = transport;
        this.scheduler = scheduler;
        this.ticker = ticker;
    }

    void shareWithOtherLoops(SharedHealth health) {
        shared = health;
        health.join(probeSoon);
    }

    void stop() {
        cancelProbe();
        if (shared != null) {
            shared.leave(probeSoon);
        }
    }

    boolean isUp() {
        return up;
    }

    boolean hasFailed() {
        return trouble != null;
    }

    /** Says what is wrong with the backend, unless it is up. */
    Optional<String> downReason() {
        return up ? Optional.empty() : Optional.of(Objects.requireNonNullElse(trouble, "no answer"));
    }

    /** Notes a sign of life. That happens for every response, so the clock is read only when somebody asks. */
    void heard() {
        heardSinceAsked = true;
    }

    /** Returns the time since the first call that followed the backend's last sign of life. */
    long unheardNanos() {
        long nowNanos = transport.loop().nowNanos();
        heardNanos = heardSinceAsked ? nowNanos : heardNanos;
        heardSinceAsked = false;
        return nowNanos - heardNanos;
    }

    long lastRoundTripNanos() {
        return lastRoundTripNanos;
    }

    /** Sends a probe, or takes another loop's word for it. {@link ProbeCall} says what the path means. */
    void probe(ProbeKind kind, @Nullable String path) {
        if (shared != null
                && transport.queue().isBeyondDoubt()
                && shared.vouchesTo(probeSoon, transport.loop().nowNanos())) {
            lastRoundTripNanos = shared.roundTripNanos();
            laterOnLoop(this::reportPassed);
            return;
        }
        ticker.wake();
        probe = new HealthProbe(transport, kind, path, probeHosts);
        probe.start();
    }

    void cancelProbe() {
        if (probe != null) {
            probe.cancel();
        }
    }

    void probePassed(long roundTripNanos) {
        lastRoundTripNanos = roundTripNanos;
        if (shared != null) {
            shared.passed(roundTripNanos, transport.loop().nowNanos());
        }
        reportPassed();
    }

    void probeFailed(String reason) {
        alertOtherLoops();
        scheduler.healthEvents().probeFailed(transport.number(), reason, transport.eventNanos());
    }

    void connectFailed(boolean forProbe, String reason) {
        scheduler.healthEvents().connectFailed(transport.number(), forProbe, reason, transport.eventNanos());
    }

    void markedUp() {
        up = true;
        if (trouble != null && isNews(false)) {
            LOG.info(() -> transport.name() + " is up");
        }
        trouble = null;
    }

    void markedDown(String reason) {
        up = false;
        alertOtherLoops();
        if (trouble == null && isNews(true)) {
            String rest = scheduler.fleet().ready().size() == 1 ? "; only one backend is left to choose from" : "";
            LOG.warning(() -> transport.name() + " is down, and will be tried again: " + reason + rest);
        }
        trouble = reason;
    }

    private void reportPassed() {
        heard();
        scheduler.healthEvents().probePassed(transport.number(), transport.eventNanos());
    }

    /** Has the backend probed, because another loop has found fault with it. Any thread may call it. */
    private void probeSoon() {
        laterOnLoop(() -> {
            if (up) {
                transport.eventNanos();
                scheduler.healthEvents().probeNow(transport.number());
            }
        });
    }

    /** Runs the task on the loop, unless the transport has stopped by then. */
    private void laterOnLoop(Runnable task) {
        transport.loop().executeUnlessClosed(() -> {
            if (!transport.client().isClosed()) {
                task.run();
            }
        });
    }

    private void alertOtherLoops() {
        if (shared != null) {
            shared.failed(probeSoon);
        }
    }

    /** Whether no other loop has logged this change of health yet. */
    private boolean isNews(boolean down) {
        return shared == null || shared.isNews(down);
    }
}
