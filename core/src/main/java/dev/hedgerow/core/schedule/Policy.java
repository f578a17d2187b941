package dev.hedgerow.core.schedule;

/** A policy's settings. Immutable, so that any number of schedulers can share one. */
public interface Policy {
    PolicyInstance create(PolicyContext board);

    /** How many answers complete a job. */
    default int need() {
        return 1;
    }

    /** How many copies of a job it launches together, as a rule. */
    default int copiesAtOnce() {
        return 1;
    }

    /** Whether a job may ask for several answers. */
    default boolean servesQuorums() {
        return true;
    }

    /** Whether it names workers by number, or counts on how many there are, so that their list must not change. */
    default boolean needsFixedWorkers() {
        return false;
    }
}
