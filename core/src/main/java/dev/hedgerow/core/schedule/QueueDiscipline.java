package dev.hedgerow.core.schedule;

/**
 * The order in which copies leave a worker's queue. It takes effect through the priority that each launch carries, so a
 * worker needs no restart when the scenario changes.
 */
public enum QueueDiscipline {
    FIFO,
    LEAST_REDUNDANT_FIRST,
    PRIMARIES_FIRST;

    /** Returns the priority of a copy whose job is meant to have {@code copies} of them. A higher level goes first. */
    public int level(int copies, boolean primary) {
        return switch (this) {
            case FIFO -> 0;
            case LEAST_REDUNDANT_FIRST -> Math.max(1 - copies, Short.MIN_VALUE);
            case PRIMARIES_FIRST -> primary ? 0 : -1;
        };
    }
}
