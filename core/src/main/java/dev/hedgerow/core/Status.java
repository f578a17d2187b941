package dev.hedgerow.core;

/** How a job ended. */
public enum Status {
    /** The job got all the answers that it needed. */
    COMPLETED,
    /** The job could not get its answers, because copies returned errors or workers were lost. */
    FAILED,
    /** The job was not admitted, so no copy ran. */
    REJECTED,
    /** The job's timeout passed before it had its answers. */
    TIMED_OUT,
    /** The job never left the client. */
    UNSENT,
    /** The client gave the job up or went away. */
    ABORTED
}
