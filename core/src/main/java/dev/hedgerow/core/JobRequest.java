package dev.hedgerow.core;

import dev.hedgerow.core.draw.DrawKey;
import java.util.List;

/**
 * A job as a client submits it. It is immutable; each {@code with} method returns a changed copy.
 *
 * @param key the source of every random choice made for the job
 * @param size the factor on the service time of all its copies, on synthetic workers
 * @param timeoutNanos how long the client waits, or {@link Nanos#NEVER}
 * @param repeatable whether the job may run more than once
 * @param payload the bytes that the worker's handler is given
 * @param terms how many answers the job needs, which workers may serve it, and its route
 */
public record JobRequest(
        DrawKey key, double size, long timeoutNanos, boolean repeatable, Payload payload, Terms terms) {
    public JobRequest {
        if (!(size >= 0 && Double.isFinite(size))) {
            throw new IllegalArgumentException("a job's size must be finite and not negative, but is " + size);
        }
        if (timeoutNanos < 0) {
            throw new IllegalArgumentException("a job's timeout must not be negative, but is " + timeoutNanos + " ns");
        }
    }

    /** Creates a request that needs as many answers as its policy says, from any worker, on route 0. */
    public JobRequest(DrawKey key, double size, long timeoutNanos, boolean repeatable, Payload payload) {
        this(key, size, timeoutNanos, repeatable, payload, Terms.NONE);
    }

    public JobRequest withTimeout(long nanos) {
        return new JobRequest(key, size, nanos, repeatable, payload, terms);
    }

    public JobRequest withTerms(Terms newTerms) {
        return new JobRequest(key, size, timeoutNanos, repeatable, payload, newTerms);
    }

    /** Returns a request that completes with this many answers, whatever its policy's {@code need}. */
    public JobRequest withNeed(int answers) {
        return withTerms(new Terms(answers, terms.workers(), terms.route()));
    }

    /** Returns a request that only the workers of these numbers may serve. */
    public JobRequest withWorkers(List<Integer> numbers) {
        return withTerms(new Terms(terms.need(), numbers, terms.route()));
    }

    /** Returns a request on this route, whose latencies are learned apart from those of other routes. */
    public JobRequest withRoute(int route) {
        return withTerms(new Terms(terms.need(), terms.workers(), route));
    }
}
