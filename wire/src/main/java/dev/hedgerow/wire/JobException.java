package dev.hedgerow.wire;

import dev.hedgerow.core.Status;

/** Says that a job sent with {@link Submission#call} did not complete. The message is the reason. */
public final class JobException extends RuntimeException {
    private final Status status;

    JobException(Status status, String reason) {
        super(reason);
        this.status = status;
    }

    /** Returns how the job ended, which is never {@link Status#COMPLETED}. */
    public Status status() {
        return status;
    }
}
