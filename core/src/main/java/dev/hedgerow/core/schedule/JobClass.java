package dev.hedgerow.core.schedule;

import java.util.List;

/**
 * A class of jobs: their share of all jobs, and the numbers of the workers that may serve them. The first of those
 * workers gets the primary copy.
 */
public record JobClass(String name, double share, List<Integer> workers) {
    public JobClass {
        workers = List.copyOf(workers);
    }
}
