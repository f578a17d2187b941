package dev.hedgerow.core.policy.auto;

import java.util.Arrays;

/** The best age at which to copy a job, for any price: the one that gives the most gain less price × cost. */
final class DelayByPrice {
    private final long[] agesNanos;
    /** The highest price at which each age is the best. Both rise. */
    private final double[] prices;

    private int size;

    /** Takes rising ages with the gain and cost of each. The last is never, with neither. */
    DelayByPrice(long[] candidatesNanos, double[] gains, double[] costs) {
        agesNanos = new long[gains.length];
        prices = new double[gains.length];
        for (int at = 0; at >= 0; size++) {
            int next = -1;
            double lowest = Double.POSITIVE_INFINITY;
            for (int later = at + 1; later < gains.length; later++) {
                double saving = costs[at] - costs[later];
                if (saving > 0 && gains[at] - gains[later] <= lowest * saving) {
                    lowest = (gains[at] - gains[later]) / saving;
                    next = later;
                }
            }
            agesNanos[size] = candidatesNanos[at];
            prices[size] = lowest;
            at = next;
        }
    }

    long afterNanos(double price) {
        int found = Arrays.binarySearch(prices, 0, size - 1, price);
        return agesNanos[found >= 0 ? found + 1 : -found - 1];
    }
}
