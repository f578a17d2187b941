package dev.hedgerow.core.schedule;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.draw.Draws;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.schedule.HealthCheckSettings.Mode;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Probes workers, and notices those that are silent or fail their probes. It serves worker processes and backends alike:
 * a worker is silent from a probe until its next sign of life.
 *
 * <p>It counts ticks and not elapsed time, so a dispatcher that was itself frozen blames nobody. Errors in ordinary
 * copies are the business of the {@link OutlierDetector}.
 */
final class HealthChecker {
    /** The pause after a backend has passed a probe. */
    private static final int INTERVAL_TICKS = 10;
    /** The longest pause after a probe that failed or timed out. */
    private static final int LONGEST_RETRY_TICKS = 5;
    /** The longest time for which a backend's {@code Retry-After} is heeded. It equals the longest takeout for errors. */
    private static final long LONGEST_RETRY_AFTER_NANOS = 30 * Nanos.PER_SECOND;

    /** An address of many servers is down or silent only after so many connections in a row have failed or stayed silent. */
    private static final int MANY_SERVERS_STRIKES = 3;

    /** What is known of one worker's health. */
    static final class WorkerHealth {
        /** Whether a probe has been sent since the last sign of life. */
        private boolean awaitingReply;

        private int silentTicks;

        // The rest is for backends, which have one probe at a time.
        private boolean probing;
        /** The ticks until the probe under way times out, or else until the next probe may be sent. */
        private int ticksLeft;
        /** The probes in a row that have not passed, up to the number at which the pause stops growing. */
        private int failures;
        /** The ticks since the last sign of life in which the backend has owed an answer. */
        private int owedTicks;

        /** Whether the last probe could not be sent, so that another is due whatever the backend does. */
        private boolean probeSkipped;

        private boolean heardInThisTick;
        /** The connections that could not be made and the probes that met silence, since the last sign of life. */
        private int strikes;
        /**
         * Whether the backend may be frozen. The kernel accepts connections for a frozen process, so one proves
         * nothing.
         */
        private boolean maybeFrozen;

        /** Whether the last probe passed, and the backend has not been found silent since. */
        boolean isSound() {
            return failures == 0 && !maybeFrozen;
        }

        void endSilence() {
            awaitingReply = false;
            silentTicks = 0;
        }
    }

    private final WorkerSet fleet;
    private final WorkerLifecycle workerLifecycle;
    private final SchedulerEffects effects;
    /** The numbers of the backends for which a tick would change nothing. They are passed over until they are {@linkplain #watch watched}. */
    private final BitSet resting = new BitSet();

    private @Nullable HealthCheckSettings settings;
    private long nextTickNanos = Nanos.NEVER;
    private long jitterDraws;

    HealthChecker(WorkerSet fleet, WorkerLifecycle workerLifecycle, SchedulerEffects effects) {
        this.fleet = fleet;
        this.workerLifecycle = workerLifecycle;
        this.effects = effects;
    }

    void start(HealthCheckSettings chosen, long nowNanos) {
        settings = chosen;
        nextTickNanos = nowNanos + chosen.tickNanos();
    }

    long nextDeadlineNanos() {
        return nextTickNanos;
    }

    /** Counts one tick for every worker that is not at rest, if a tick is due. */
    void advance(long nowNanos) {
        if (nowNanos < nextTickNanos) {
            return;
        }
        nextTickNanos = nowNanos + settings().tickNanos();
        for (int number = resting.nextClearBit(1); number <= fleet.size(); number = resting.nextClearBit(number + 1)) {
            Worker worker = fleet.worker(number);
            if (worker.retryAfterEndNanos <= nowNanos) {
                worker.retryAfterEndNanos = Nanos.NEVER;
            }
            worker.dropOverdueTrialCopy(nowNanos);
            // A worker process that is not connected cannot be pinged, and its transport keeps trying to connect.
            if (worker.localQueue != null
                    || worker.state == Worker.State.READY
                    || worker.state == Worker.State.DRAINING) {
                tick(worker);
            }
            resting.set(number, isAtRest(worker));
        }
    }

    /** Counts ticks for the backend again. Whatever gives it a copy or changes its health must call this. */
    void watch(Worker backend) {
        // This runs for every copy, and reading a bit is cheaper than clearing it.
        if (resting.get(backend.number())) {
            resting.clear(backend.number());
        }
    }

    void heardFrom(Worker worker) {
        watch(worker);
        worker.health.endSilence();
        worker.health.heardInThisTick = true;
        worker.health.strikes = 0;
        worker.silent = false;
        if (worker.localQueue != null) {
            worker.localQueue.unanswered().backendHeard();
        }
        workerLifecycle.resume(worker);
    }

    /** Uses a backend last for as long as it has asked to be left alone, within a cap. */
    void retryAfter(Worker backend, long delayNanos, long nowNanos) {
        watch(backend);
        backend.retryAfterEndNanos =
                delayNanos > 0 ? nowNanos + Math.min(delayNanos, LONGEST_RETRY_AFTER_NANOS) : Nanos.NEVER;
    }

    /** Sends a backend the cheapest probe that can show that it is well, unless one is under way. */
    void probe(Worker backend) {
        WorkerHealth health = backend.health;
        if (health.probing) {
            return;
        }
        watch(backend);
        health.probing = true;
        health.probeSkipped = false;
        unansweredAt(backend).probeSent();
        health.ticksLeft = settings().quietTicks();
        send(backend, settings().mode() == Mode.PERIODIC || health.maybeFrozen ? ProbeKind.REQUEST : ProbeKind.CONNECT);
    }

    void probePassed(Worker backend, long nowNanos) {
        watch(backend);
        WorkerHealth health = backend.health;
        health.endSilence();
        health.probing = false;
        health.ticksLeft = INTERVAL_TICKS;
        health.failures = 0;
        health.owedTicks = 0;
        health.maybeFrozen = false;
        health.strikes = 0;
        backend.silent = false;
        workerLifecycle.markUp(backend);
        unansweredAt(backend).failBrokenAsDropped(nowNanos);
    }

    /** Marks the backend down at its second bad answer in a row, because one may be chance. */
    void probeFailed(Worker backend, String reason, long nowNanos) {
        retryProbeLater(backend);
        if (backend.health.failures > 1) {
            workerLifecycle.markDown(backend, reason);
        }
        unansweredAt(backend).failBrokenAsDropped(nowNanos);
    }

    /** Ends a probe that never left this process, without a verdict on the backend. */
    void probeNotSent(Worker backend) {
        watch(backend);
        WorkerHealth health = backend.health;
        health.endSilence();
        health.probing = false;
        health.probeSkipped = true;
        health.ticksLeft = LONGEST_RETRY_TICKS;
    }

    /** Marks the backend down at once unless it stands for many servers, and makes sure that probes will notice its return. */
    void connectFailed(Worker backend, boolean forProbe, String reason, long nowNanos) {
        if (forProbe || (!backend.health.probing && backend.health.failures == 0)) {
            retryProbeLater(backend);
        }
        if (strikeOut(backend) || backend.state != Worker.State.READY) {
            workerLifecycle.markDown(backend, reason);
            unansweredAt(backend).endBrokenAsLost(nowNanos);
        }
    }

    private boolean isAtRest(Worker worker) {
        WorkerHealth health = worker.health;
        return settings().mode() == Mode.ON_DEMAND
                && worker.copyCount() == 0
                && worker.retryAfterEndNanos == Nanos.NEVER
                && !(health.probing || health.awaitingReply || isProbedRegularly(health))
                && health.ticksLeft == 0
                && health.owedTicks < settings().quietTicks();
    }

    private void tick(Worker worker) {
        WorkerHealth health = worker.health;
        health.silentTicks += health.awaitingReply ? 1 : 0;
        if (health.silentTicks >= settings().goneTicks()) {
            workerLifecycle.leave(worker);
            effects.disconnect(worker);
            return;
        }
        boolean fellQuiet = health.silentTicks == settings().quietTicks();
        if (settings().mode() == Mode.HEARTBEATS) {
            send(worker, ProbeKind.PING);
        } else {
            advanceProbes(worker);
        }
        if (fellQuiet) {
            fellQuiet(worker);
        }
    }

    private void fellQuiet(Worker worker) {
        long tickNanos = settings().tickNanos();
        if (worker.localQueue == null) {
            // A job whose deadline is further off than this can wait for the worker to be gone, and still be retried.
            workerLifecycle.suspend(worker, 2L * settings().goneTicks() * tickNanos);
        } else {
            worker.health.maybeFrozen = true;
            long seconds = settings().quietTicks() * tickNanos / Nanos.PER_SECOND;
            if (strikeOut(worker)) {
                workerLifecycle.markSilent(worker, "it is silent, and did not answer a check within " + seconds + " s");
            }
        }
    }

    /** Counts a failed or silent connection against the backend, and returns whether that speaks for the whole of it. */
    private static boolean strikeOut(Worker backend) {
        backend.health.strikes = Math.min(backend.health.strikes + 1, MANY_SERVERS_STRIKES);
        return !backend.traits().manyServers() || backend.health.strikes == MANY_SERVERS_STRIKES;
    }

    /**
     * Gives up a backend's probe that has had its time, or sends the next. A probe that times out is not held against a
     * backend that has sent anything else meanwhile: that backend is busy, and not frozen.
     */
    private void advanceProbes(Worker backend) {
        WorkerHealth health = backend.health;
        UnansweredCopies<?> copies = unansweredAt(backend);
        if (health.heardInThisTick) {
            health.owedTicks = 0;
        } else if (copies.isBackendAwaited()) {
            health.owedTicks++;
            // A backend that refuses its probes is never found silent by them. It gets as long as one that takes them.
            if (backend.state != Worker.State.READY
                    && health.owedTicks % (2 * settings().quietTicks()) == 0) {
                workerLifecycle.replaceUnanswered(backend);
            }
        }
        health.heardInThisTick = false;
        health.ticksLeft = Math.max(0, health.ticksLeft - 1);
        boolean owedTooLong = health.owedTicks >= settings().quietTicks();
        if (health.probing) {
            if (health.ticksLeft == 0) {
                effects.disconnect(backend);
                retryProbeLater(backend);
            }
        } else if (copies.hasBroken() || (health.ticksLeft == 0 && (owedTooLong || isProbedRegularly(health)))) {
            health.maybeFrozen |= owedTooLong;
            probe(backend);
        }
    }

    private boolean isProbedRegularly(WorkerHealth health) {
        return settings().mode() == Mode.PERIODIC || health.failures > 0 || health.probeSkipped;
    }

    private void send(Worker worker, ProbeKind kind) {
        worker.health.awaitingReply = true;
        effects.probe(worker, kind);
    }

    /** Ends a backend's probe, and pauses before the next for a random time that grows with its failures. */
    private void retryProbeLater(Worker backend) {
        watch(backend);
        WorkerHealth health = backend.health;
        health.endSilence();
        health.probing = false;
        health.failures = Math.min(health.failures + 1, LONGEST_RETRY_TICKS);
        int fewestTicks = (health.failures + 1) / 2;
        Draws jitter = new DrawKey(settings().seed(), 0, jitterDraws++).draws(Purpose.BACKOFF);
        health.ticksLeft = fewestTicks + jitter.below(health.failures - fewestTicks + 1);
    }

    private static UnansweredCopies<?> unansweredAt(Worker backend) {
        return requireNonNull(backend.localQueue).unanswered();
    }

    private HealthCheckSettings settings() {
        return requireNonNull(settings, "health checks have not been started");
    }
}
