package dev.hedgerow.core.schedule;

/** Which copies go first. Workers never hear of it: they see only the level that it gives each copy. */
public enum QueueDiscipline {
    FIFO,
    LEAST_REDUNDANT_FIRST,
    PRIMARIES_FIRST;

    /** The level of a copy whose job is meant to have {@code copies} of them. */
    public int level(int copies, boolean primary) {
        return switch (this) {
            case FIFO -> 0;
            case LEAST_REDUNDANT_FIRST -> Math.max(1 - copies, Short.MIN_VALUE);
            case PRIMARIES_FIRST -> primary ? 0 : -1;
        };
    }
}
