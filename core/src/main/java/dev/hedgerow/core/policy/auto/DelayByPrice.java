package dev.hedgerow.core.policy.auto;

import java.util.Arrays;

/**
 * Looks up, for any price, the best age at which to copy a job: the one with the highest gain − price × cost. Only ages
 * on the convex hull of the (cost, gain) points are ever best, so it finds those once, and a look-up is a binary
 * search.
 */
final class DelayByPrice {
    private final long[] agesNanos;
    /** The price up to which each of the ages is the best. Ages and prices both rise with the index. */
    private final double[] maxPrices;

    private int size;

    /**
     * Takes candidate ages in rising order, with the gain and the cost of a copy at each. The last candidate must stand
     * for no copy at all, with neither gain nor cost.
     */
    DelayByPrice(long[] candidatesNanos, double[] gains, double[] costs) {
        agesNanos = new long[gains.length];
        maxPrices = new double[gains.length];
        for (int current = 0; current >= 0; size++) {
            int next = -1;
            double breakEven = Double.POSITIVE_INFINITY;
            for (int later = current + 1; later < gains.length; later++) {
                double saving = costs[current] - costs[later];
                if (saving > 0 && gains[current] - gains[later] <= breakEven * saving) {
                    breakEven = (gains[current] - gains[later]) / saving;
                    next = later;
                }
            }
            agesNanos[size] = candidatesNanos[current];
            maxPrices[size] = breakEven;
            current = next;
        }
    }

    /** Returns the best age at this price. Where two are equally good, it is the later. */
    long afterNanos(double price) {
        int found = Arrays.binarySearch(maxPrices, 0, size - 1, price);
        return agesNanos[found >= 0 ? found + 1 : -found - 1];
    }
}
