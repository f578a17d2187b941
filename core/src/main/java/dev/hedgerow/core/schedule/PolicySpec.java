package dev.hedgerow.core.schedule;

/** A policy's settings. Immutable, so that any number of schedulers can share one. */
public interface PolicySpec {
    Policy create(Board board);

    /** How many answers complete a job. */
    default int need() {
        return 1;
    }
}
