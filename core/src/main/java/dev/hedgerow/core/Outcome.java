package dev.hedgerow.core;

import java.util.List;

/**
 * The reply to a job. Every job gets exactly one, however many copies of it ran.
 *
 * @param reason why the job did not complete; empty if it did
 * @param answers a completed job's {@code need} answers, in the order their copies were launched
 */
public record Outcome(Status status, String reason, List<Answer> answers) {
    /** What one copy returned, and the number of the worker that ran it. Workers are numbered from 1. */
    public record Answer(int worker, Payload payload) {}

    public Outcome {
        answers = List.copyOf(answers);
    }

    /** Creates the outcome of a job that did not complete. */
    public static Outcome unanswered(Status status, String reason) {
        return new Outcome(status, reason, List.of());
    }
}
