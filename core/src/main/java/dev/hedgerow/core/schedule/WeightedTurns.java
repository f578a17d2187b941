package dev.hedgerow.core.schedule;

import java.util.List;

/**
 * Keeps each worker's {@linkplain Worker#turn turn}, by which policies give workers their weights' shares of the first copies. This
 * is stride scheduling: a first copy puts off its worker's turn by the inverse of its weight.
 */
final class WeightedTurns {
    /**
     * How far a worker may fall behind, in turns of the lightest. One that was passed over for its load makes that up, while one
     * that was down for long does not get all the jobs when it returns.
     */
    private static final double MAX_LAG = 8;

    private double heaviest = 1;
    private double latestTurn;

    /** The highest {@linkplain Worker#relativeWeight relative weight}. It is 1 if the weights are equal. */
    double heaviest() {
        return heaviest;
    }

    /**
     * Takes the weights of a new list. Backups do not compete with the others for first copies, so each sort has its own scale.
     * Unequal weights keep their turns, since at a low rate a fresh start at each reload or DNS answer would even out the shares.
     */
    void relist(WorkerList listed) {
        heaviest = Math.max(
                scale(listed.regular().workers()), scale(listed.backups().workers()));
        if (heaviest == 1) {
            listed.regular().workers().forEach(worker -> worker.turn = latestTurn);
            listed.backups().workers().forEach(worker -> worker.turn = latestTurn);
        }
    }

    void firstCopyLaunched(Worker worker) {
        if (heaviest > 1) {
            latestTurn = Math.max(latestTurn, worker.turn);
            worker.turn = Math.max(worker.turn, latestTurn - MAX_LAG) + 1 / worker.relativeWeight;
        }
    }

    /** Sets the workers' relative weights, and returns the highest. */
    private double scale(List<Worker> workers) {
        double lightest = workers.stream()
                .mapToDouble(worker -> worker.traits().weight())
                .min()
                .orElse(1);
        double highest = 1;
        for (Worker worker : workers) {
            worker.relativeWeight = worker.traits().weight() / lightest;
            highest = Math.max(highest, worker.relativeWeight);
        }
        return highest;
    }
}
