package dev.hedgerow.core.schedule;

/**
 * What the user has said of a worker that bears on which copies it gets.
 *
 * @param weight its share of first copies and of keys, relative to the other workers' weights
 * @param backup whether it gets only extra copies and retries, unless no other worker is up
 * @param manyServers whether it stands for a fleet behind one address, so that it may get several copies of a job
 */
public record WorkerTraits(double weight, boolean backup, boolean manyServers) {
    /** The most copies of a job that an address of many servers holds at once. A quorum adds one for each further answer. */
    public static final int MAX_COPIES_ON_MANY_SERVERS = 16;

    public static final WorkerTraits DEFAULT = new WorkerTraits(1, false, false);

    public WorkerTraits {
        if (!(weight > 0 && Double.isFinite(weight))) {
            throw new IllegalArgumentException("a worker's weight must be above 0 and finite, but is " + weight);
        }
    }
}
