package dev.hedgerow.worker;

/**
 * Thrown by a {@link Handler} when the job itself is at fault, as with bad input. It fails the job with this message,
 * and is not held against the worker.
 */
public final class FinalError extends Exception {
    public FinalError(String message) {
        super(message);
    }
}
