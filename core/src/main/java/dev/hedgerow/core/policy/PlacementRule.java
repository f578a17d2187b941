package dev.hedgerow.core.policy;

import dev.hedgerow.core.draw.Draws;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerSet;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Applies a {@link Placement} for one scheduler, and keeps whatever state that takes. */
interface PlacementRule {
    /**
     * How many random picks {@link #anyOf} tries before it scans all workers. With a few copies among many workers, the
     * first pick nearly always serves.
     */
    int GUESSES = 8;

    /** Returns the worker for the job's next copy, or null if no worker can take it. */
    @Nullable
    Worker next(Job job);

    /** Tells the rule that the worker's readiness or load has changed. */
    default void workerChanged(Worker worker) {}

    /** Tells the rule that the copy has left its worker. */
    default void copyReleased(Copy copy) {}

    /**
     * Picks two workers that can take the job, and returns the one with the lower load, or the first if they are equal.
     *
     * @param equalWithin the factor by which loads may differ and still count as equal, which is 1 or more
     */
    static @Nullable Worker lowerOfTwo(WorkerSet workers, Job job, ToDoubleFunction<Worker> load, double equalWithin) {
        List<Worker> candidates = workers.candidatesFor(job);
        Draws draws = draws(job);
        Worker one = anyOf(workers, candidates, job, null, draws);
        // Two distinct picks would give a light worker more than its share: of two workers, it would be in every pair.
        Worker other = anyOf(workers, candidates, job, workers.isWeighted() ? null : one, draws);
        return one != null && other != null && equalWithin * load.applyAsDouble(other) < load.applyAsDouble(one)
                ? other
                : one;
    }

    /** Returns the random draws for placing the job's next copy, which are the same live and simulated. */
    static Draws draws(Job job) {
        return job.request().key().draws(Purpose.PLACEMENT, job.launchedCopies() + 1);
    }

    /** Picks by weight among the workers other than {@code except} that can take the job. Returns null if none can. */
    static @Nullable Worker anyOf(
            WorkerSet fleet, List<Worker> workers, Job job, @Nullable Worker except, Draws draws) {
        for (int guess = 0; guess < GUESSES && !workers.isEmpty(); guess++) {
            Worker worker = workers.get(draws.below(workers.size()));
            if (worker != except
                    && job.accepts(worker)
                    && (!fleet.isWeighted() || draws.uniform() * fleet.heaviestWeight() < worker.relativeWeight())) {
                return worker;
            }
        }
        Worker chosen = null;
        double seenWeight = 0;
        for (Worker worker : workers) {
            if (worker != except && job.accepts(worker)) {
                seenWeight += worker.relativeWeight();
                chosen = draws.uniform() * seenWeight < worker.relativeWeight() ? worker : chosen;
            }
        }
        return chosen;
    }

    /** Returns the worker that can take the job and is furthest behind its share of first copies, or null. */
    static @Nullable Worker mostBehind(List<Worker> workers, Job job) {
        Worker best = null;
        for (Worker worker : workers) {
            if ((best == null || worker.turn() < best.turn()) && job.accepts(worker)) {
                best = worker;
            }
        }
        return best;
    }
}
