package dev.hedgerow.core;

import dev.hedgerow.core.draw.DrawKey;

/**
 * What a client asks for.
 *
 * @param key the source of every random choice made for the job
 * @param size the factor on the service time of all its copies
 * @param timeoutNanos how long the client waits, or {@link Nanos#NEVER}
 * @param repeatable whether the job may run more than once
 */
public record JobRequest(DrawKey key, double size, long timeoutNanos, boolean repeatable, Payload payload) {
    public JobRequest {
        if (!(size >= 0 && Double.isFinite(size))) {
            throw new IllegalArgumentException("a job's size must be finite and not negative, but is " + size);
        }
        if (timeoutNanos < 0) {
            throw new IllegalArgumentException("a job's timeout must not be negative, but is " + timeoutNanos + " ns");
        }
    }

    public JobRequest withTimeout(long nanos) {
        return new JobRequest(key, size, nanos, repeatable, payload);
    }
}
