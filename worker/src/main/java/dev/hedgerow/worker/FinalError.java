package dev.hedgerow.worker;

/** The job's own fault, such as bad input. It fails the job with this message, and is not held against the worker. */
public final class FinalError extends Exception {
    public FinalError(String message) {
        super(message);
    }
}
