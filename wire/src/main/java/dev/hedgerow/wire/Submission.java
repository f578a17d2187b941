package dev.hedgerow.wire;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;

/**
 * A job that has not been sent yet. By default it runs at most once, on any worker, within 30 seconds. It is immutable:
 * each setter returns another submission, and each {@link #submit} or {@link #call} sends a job of its own.
 */
public final class Submission {
    private static final long DEFAULT_TIMEOUT_NANOS = 30 * Nanos.PER_SECOND;

    private final Client client;
    private final Payload payload;
    private final long timeoutNanos;
    private final boolean repeatable;
    private final Terms terms;

    Submission(Client client, Payload payload) {
        this(client, payload, DEFAULT_TIMEOUT_NANOS, false, Terms.NONE);
    }

    private Submission(Client client, Payload payload, long timeoutNanos, boolean repeatable, Terms terms) {
        this.client = client;
        this.payload = payload;
        this.timeoutNanos = timeoutNanos;
        this.repeatable = repeatable;
        this.terms = terms;
    }

    /** Declares that the job does no harm if it runs several times, even at once. Only such a job is replicated. */
    public Submission repeatable() {
        return new Submission(client, payload, timeoutNanos, true, terms);
    }

    /** Sets the timeout, which counts from the moment the job is sent. Zero or less times the job out at once. */
    public Submission timeout(Duration timeout) {
        return new Submission(client, payload, Math.max(0, NANOSECONDS.convert(timeout)), repeatable, terms);
    }

    /**
     * Makes the job complete with answers from this many different workers. Above 1, it must be {@link #repeatable}.
     */
    public Submission need(int answers) {
        if (answers < 1) {
            throw new IllegalArgumentException("a job needs at least 1 answer, not " + answers);
        }
        return with(new Terms(answers, terms.workers(), terms.route()));
    }

    /**
     * Lets only these workers serve the job. They are numbered from 1, in the order that the dispatcher was given them.
     */
    public Submission workers(int... numbers) {
        if (numbers.length == 0) {
            throw new IllegalArgumentException("a job needs at least one worker that may serve it");
        }
        return with(new Terms(terms.need(), Arrays.stream(numbers).boxed().toList(), terms.route()));
    }

    /**
     * Sends the job. As with {@link Client#submit}, errors are outcomes, and cancelling the future cancels the job's
     * copies.
     */
    public CompletableFuture<Outcome> submit() {
        return client.submit(new JobRequest(client.nextKey(), 1, timeoutNanos, repeatable, payload, terms));
    }

    /**
     * Sends the job. The future gives the bytes of its first answer, or fails with a {@link JobException}. Cancelling
     * it cancels the job's copies.
     */
    public CompletableFuture<byte[]> call() {
        CompletableFuture<Outcome> outcome = submit();
        CompletableFuture<byte[]> answer = outcome.thenApply(ended -> {
            if (ended.status() != Status.COMPLETED) {
                throw new JobException(ended.status(), ended.reason());
            }
            return ended.answers().get(0).payload().toByteArray();
        });
        var unused = answer.whenComplete((bytes, error) -> outcome.cancel(false));
        return answer;
    }

    private Submission with(Terms others) {
        return new Submission(client, payload, timeoutNanos, repeatable, others);
    }
}
