package dev.hedgerow.core.policy;

import dev.hedgerow.core.draw.Draws;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rule of a {@link Placement}. */
interface PlacementRule {
    /** Guesses before {@link #anyOf} gives up and counts. With a few copies among many workers the first hits. */
    int GUESSES = 8;

    /** The worker for the job's next copy, or null if it accepts none. */
    @Nullable
    Worker next(Job job);

    default void workerChanged(Worker worker) {}

    static Draws draws(Job job) {
        return job.request().key().draws(Purpose.PLACEMENT, job.launchedCopies() + 1);
    }

    /** Uniform over the workers that the job accepts, but for one. */
    static @Nullable Worker anyOf(List<Worker> workers, Job job, @Nullable Worker except, Draws draws) {
        for (int guess = 0; guess < GUESSES && !workers.isEmpty(); guess++) {
            Worker worker = workers.get(draws.below(workers.size()));
            if (worker != except && job.accepts(worker)) {
                return worker;
            }
        }
        Worker chosen = null;
        int seen = 0;
        for (Worker worker : workers) {
            if (worker != except && job.accepts(worker) && draws.below(++seen) == 0) {
                chosen = worker;
            }
        }
        return chosen;
    }
}
