package dev.hedgerow.core.schedule;

/**
 * The part of a {@link Scheduler} to which its driver reports probes and signs of life. The driver calls {@link
 * Scheduler#decide} after these events, as after any other.
 */
public final class HealthEvents {
    private final JobLifecycle lifecycle;
    private final WorkerSet fleet;
    private final HealthChecker health;

    HealthEvents(JobLifecycle lifecycle, HealthChecker health) {
        this.lifecycle = lifecycle;
        this.health = health;
        fleet = lifecycle.fleet();
    }

    /** Starts to probe the workers and to notice their silence. A driver whose workers cannot fail need not call it. */
    public void startChecks(HealthCheckSettings settings, long nowNanos) {
        health.start(settings, nowNanos);
    }

    /** Reports a sign of life, which is anything that comes from the worker. */
    public void heardFrom(int number) {
        health.heardFrom(fleet.worker(number));
    }

    /** Probes a backend, unless a probe is under way. One that has just been added gets no copies until a probe passes. */
    public void probeNow(int number) {
        health.probe(fleet.worker(number));
    }

    /** Reports that a backend has passed its probe. */
    public void probePassed(int number, long nowNanos) {
        lifecycle.setNow(nowNanos);
        health.probePassed(fleet.worker(number), nowNanos);
    }

    /** Reports that a backend gave a bad answer to its probe. */
    public void probeFailed(int number, String reason, long nowNanos) {
        lifecycle.setNow(nowNanos);
        health.probeFailed(fleet.worker(number), reason, nowNanos);
    }

    /** Reports that no connection to a backend could be made, for a probe or else for a copy. */
    public void connectFailed(int number, boolean forProbe, String reason, long nowNanos) {
        lifecycle.setNow(nowNanos);
        health.connectFailed(fleet.worker(number), forProbe, reason, nowNanos);
    }
}
