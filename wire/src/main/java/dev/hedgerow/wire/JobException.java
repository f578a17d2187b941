package dev.hedgerow.wire;

import dev.hedgerow.core.Status;

/** A job did not complete. The message is the reason. */
public final class JobException extends RuntimeException {
    private final Status status;

    JobException(Status status, String reason) {
        super(reason);
        this.status = status;
    }

    public Status status() {
        return status;
    }
}
