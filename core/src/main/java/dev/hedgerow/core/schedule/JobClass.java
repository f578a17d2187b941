package dev.hedgerow.core.schedule;

import java.util.List;

/** A share of the jobs, and the numbers of the workers that may serve them. The first holds the primary copy. */
public record JobClass(String name, double share, List<Integer> workers) {
    public JobClass {
        workers = List.copyOf(workers);
    }
}
