package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A job that has not been sent yet. By default it runs at most once, on any worker, within 30 seconds. It is immutable:
 * each setter returns another submission, and each {@link #submit} or {@link #call} sends a job of its own.
 */
public final class Submission {
    private static final long DEFAULT_TIMEOUT_NANOS = 30 * Nanos.PER_SECOND;
    /** The room that a frame has for workers' names beside the largest payload. */
    private static final int MAX_NAMES_BYTES = 128 << 10;

    private final Client client;
    private final Payload payload;
    private final long timeoutNanos;
    private final boolean repeatable;
    private final Terms terms;
    private final List<String> workerNames;
    private final @Nullable JobKey key;

    Submission(Client client, Payload payload) {
        this(client, payload, DEFAULT_TIMEOUT_NANOS, false, Terms.NONE, List.of(), null);
    }

    private Submission(
            Client client,
            Payload payload,
            long timeoutNanos,
            boolean repeatable,
            Terms terms,
            List<String> workerNames,
            @Nullable JobKey key) {
        this.client = client;
        this.payload = payload;
        this.timeoutNanos = timeoutNanos;
        this.repeatable = repeatable;
        this.terms = terms;
        this.workerNames = workerNames;
        this.key = key;
    }

    /** Declares that the job does no harm if it runs several times, even at once. Only such a job is replicated. */
    public Submission repeatable() {
        return new Submission(client, payload, timeoutNanos, true, terms, workerNames, key);
    }

    /** Sets the timeout, which counts from the moment the job is sent. Zero or less times the job out at once. */
    public Submission timeout(Duration timeout) {
        return new Submission(
                client, payload, Math.max(0, NANOSECONDS.convert(timeout)), repeatable, terms, workerNames, key);
    }

    /**
     * Makes the job complete with answers from this many different workers. Above 1, it must be {@link #repeatable}.
     */
    public Submission need(int answers) {
        if (answers < 1) {
            throw new IllegalArgumentException("a job needs at least 1 answer, not " + answers);
        }
        return with(new Terms(answers, terms.workers(), terms.route()), workerNames);
    }

    /**
     * Gives the job a key. Jobs with equal keys go to the same worker first, on every dispatcher, and their further copies to
     * the same next ones. The text's bytes in UTF-8 are the key, so it places a job as it would an HTTP request.
     */
    public Submission key(String text) {
        return with(JobKey.of(text));
    }

    /** Gives the job a key of any bytes, as {@link #key(String)} describes. */
    public Submission key(byte[] bytes) {
        return with(JobKey.of(bytes));
    }

    /**
     * Lets only these workers serve the job. They are numbered from 1, in the order that the dispatcher was given them.
     * A reload or a change in DNS can give a number to another machine, which {@link #workersNamed} is safe from.
     */
    public Submission workers(int... numbers) {
        requireAnyWorker(numbers.length);
        return with(new Terms(terms.need(), Arrays.stream(numbers).boxed().toList(), terms.route()), List.of());
    }

    /**
     * Lets only the workers of these names serve the job, in place of any that were given before. A worker's name is
     * its {@code HOST:PORT} as the dispatcher lists it, or its {@code IP:PORT} if that host has several addresses.
     */
    public Submission workersNamed(String... names) {
        requireAnyWorker(names.length);
        long bytes = Arrays.stream(names)
                .mapToLong(name -> Short.BYTES + name.getBytes(UTF_8).length)
                .sum();
        if (names.length > Frame.Submit.MAX_WORKER_NAMES || bytes > MAX_NAMES_BYTES) {
            throw new IllegalArgumentException("the job has " + names.length + " names of " + bytes
                    + " bytes in all; the limits are " + Frame.Submit.MAX_WORKER_NAMES + " and " + MAX_NAMES_BYTES);
        }
        return with(new Terms(terms.need(), List.of(), terms.route()), List.of(names));
    }

    /**
     * Sends the job. As with {@link Client#submit}, errors are outcomes, and cancelling the future cancels the job's
     * copies.
     */
    public CompletableFuture<Outcome> submit() {
        return send(/* namesAnswers= */ false, Frame.Reply::outcome);
    }

    /**
     * Sends the job. The future gives the bytes of its first answer, or fails with a {@link JobException}. Cancelling
     * it cancels the job's copies.
     */
    public CompletableFuture<byte[]> call() {
        return send(
                /* namesAnswers= */ false,
                reply -> answersOf(reply).get(0).payload().toByteArray());
    }

    /**
     * Sends the job. The future gives the bytes of each answer under the name of its worker, or fails with a {@link
     * JobException}. Cancelling it cancels the job's copies.
     */
    public CompletableFuture<Map<String, byte[]>> callByWorker() {
        return send(
                /* namesAnswers= */ true, reply -> {
                    List<Outcome.Answer> answers = answersOf(reply);
                    Map<String, byte[]> byName = new LinkedHashMap<>();
                    for (int index = 0; index < reply.workerNames().size(); index++) {
                        byName.put(
                                reply.workerNames().get(index),
                                answers.get(index).payload().toByteArray());
                    }
                    return byName;
                });
    }

    private <T> CompletableFuture<T> send(boolean namesAnswers, Function<Frame.Reply, T> reader) {
        JobRequest request = new JobRequest(client.nextKey(), 1, timeoutNanos, repeatable, payload, terms);
        return client.submit(request, workerNames, namesAnswers, key, reader);
    }

    private Submission with(Terms otherTerms, List<String> otherNames) {
        return new Submission(client, payload, timeoutNanos, repeatable, otherTerms, otherNames, key);
    }

    private Submission with(JobKey otherKey) {
        return new Submission(client, payload, timeoutNanos, repeatable, terms, workerNames, otherKey);
    }

    /** Returns a completed job's answers, and throws {@link JobException} for any other job. */
    private static List<Outcome.Answer> answersOf(Frame.Reply reply) {
        Outcome outcome = reply.outcome();
        if (outcome.status() != Status.COMPLETED) {
            throw new JobException(outcome.status(), outcome.reason());
        }
        if (outcome.answers().isEmpty()) {
            throw new JobException(Status.FAILED, "the dispatcher completed the job without an answer");
        }
        return outcome.answers();
    }

    private static void requireAnyWorker(int count) {
        if (count == 0) {
            throw new IllegalArgumentException("a job needs at least one worker that may serve it");
        }
    }
}
