package dev.hedgerow.lab.theory;

import java.util.Arrays;

/**
 * Works out the mean of the largest of k independent M/G/1 latencies, which bounds the latency of a job that needs k
 * answers. The wait is a geometric sum of residual service times (Pollaczek and Khinchine), which a recursion gives on
 * a grid.
 */
final class MaxQueueLatency {
    private static final int CELLS = 4096;

    /**
     * The grid's length in mean latencies. Beyond it the k latencies are taken as never large together, which errs
     * upwards.
     */
    private static final int GRID_LENGTH_IN_MEANS = 12;

    private MaxQueueLatency() {}

    /** Returns that mean when each queue gets jobs at this rate. It is infinite where the mean of one latency is. */
    static double meanNanos(SurvivalFunction service, double jobsPerNano, int k) {
        Moments moments = Moments.of(service);
        double latency = moments.mean() + moments.waitNanos(jobsPerNano);
        if (k == 1 || latency == 0 || Double.isInfinite(latency)) {
            return latency;
        }
        double width = latency * (GRID_LENGTH_IN_MEANS + StrictMath.log(k)) / CELLS;
        double utilisation = jobsPerNano * moments.mean();

        // These hold the average over each cell of the service time's survival, and of its residual's.
        double[] serving = new double[CELLS];
        double[] residual = new double[CELLS];
        double left = 1;
        for (int cell = 0; cell < CELLS; cell++) {
            serving[cell] = service.area(cell * width, (cell + 1) * width) / width;
            double fall = serving[cell] * width / moments.mean();
            residual[cell] = Math.max(0, left - fall / 2);
            left -= fall;
        }
        double[] waits = waits(residual, utilisation);

        double largest = 0;
        double single = 0;
        double waited = 0;
        for (int cell = 0; cell < CELLS; cell++) {
            waited += waits[cell];
            double survival = 1 - waited;
            for (int wait = 0; wait <= cell; wait++) {
                survival += waits[wait] * serving[cell - wait];
            }
            largest += width * (1 - StrictMath.pow(1 - survival, k));
            single += width * survival;
        }
        // What lies beyond the grid is measured against the grid's own mean, so that the grid's error is not multiplied
        // by k.
        double residualMean = width * Arrays.stream(residual).sum()
                + service.plus(-CELLS * width).meanSquare() / (2 * moments.mean());
        double gridMean = moments.mean() + residualMean * utilisation / (1 - utilisation);
        return (largest + k * Math.max(0, gridMean - single)) * latency / gridMean;
    }

    /** Returns the chance of waiting each whole number of cells, by Panjer's recursion. */
    private static double[] waits(double[] residual, double utilisation) {
        double[] waits = new double[CELLS];
        double scale = 1 / (1 - utilisation * (1 - residual[0]));
        waits[0] = (1 - utilisation) * scale;
        for (int cell = 1; cell < CELLS; cell++) {
            double sum = 0;
            for (int step = 1; step <= cell; step++) {
                sum += (residual[step - 1] - residual[step]) * waits[cell - step];
            }
            waits[cell] = utilisation * scale * sum;
        }
        return waits;
    }
}
