package dev.hedgerow.lab.report;

/** How a report combines the folders of several load generators. */
public enum RunCombination {
    /** Sums the generators that ran at the same time, and compares the others. */
    BY_TIME,
    /** Sums them all, whenever they ran. */
    SUM,
    /** Sums none. */
    COMPARE
}
