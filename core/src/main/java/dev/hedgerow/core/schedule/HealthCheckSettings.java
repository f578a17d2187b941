package dev.hedgerow.core.schedule;

/**
 * How the {@link HealthChecker} probes the workers of one scheduler, and how much silence it allows.
 *
 * @param tickNanos the unit of time in which silence is counted
 * @param quietTicks after so many ticks with no sign of life since a probe, the worker gets no more copies
 * @param goneTicks after so many, it is disconnected and its copies are lost
 * @param seed selects the jitter of repeated probes, so that several dispatchers do not probe in step
 */
public record HealthCheckSettings(Mode mode, long tickNanos, int quietTicks, int goneTicks, long seed) {
    private static final int BACKEND_QUIET_TICKS = 20;

    /** When probes are sent. */
    public enum Mode {
        /** A worker process is pinged at every tick, over the connection that carries its copies. */
        HEARTBEATS,
        /** A backend is asked for its health path at regular intervals. */
        PERIODIC,
        /** A backend is probed only while it is down, or when it owes answers and has sent nothing for a while. */
        ON_DEMAND
    }

    /**
     * Returns the settings for worker processes. One is gone after {@code silentBeats} unanswered pings, and gets no
     * copies after a quarter of those, but at least two.
     */
    public static HealthCheckSettings heartbeats(long intervalNanos, int silentBeats) {
        return new HealthCheckSettings(Mode.HEARTBEATS, intervalNanos, Math.max(2, silentBeats / 4), silentBeats, 0);
    }

    /**
     * Returns the settings for backends. Silence never disconnects one, because each copy has a connection of its own,
     * which may still answer.
     */
    public static HealthCheckSettings backends(boolean periodic, long tickNanos, long seed) {
        return new HealthCheckSettings(
                periodic ? Mode.PERIODIC : Mode.ON_DEMAND, tickNanos, BACKEND_QUIET_TICKS, Integer.MAX_VALUE, seed);
    }
}
