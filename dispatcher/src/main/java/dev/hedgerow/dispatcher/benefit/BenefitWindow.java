package dev.hedgerow.dispatcher.benefit;

import dev.hedgerow.core.Nanos;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Keeps a tally for the present minute and for each of the four before it, in about 72 KB. Times are never negative. */
final class BenefitWindow {
    private static final int MINUTES = 5;
    private static final long MINUTE_NANOS = 60 * Nanos.PER_SECOND;

    private final BenefitTally[] tallies = new BenefitTally[MINUTES];
    /** The minute that each tally is for. */
    private final long[] minutes = new long[MINUTES];

    BenefitWindow() {
        Arrays.setAll(tallies, index -> new BenefitTally());
    }

    /** Returns when the oldest minute that still counts began. */
    static long startNanos(long nowNanos) {
        return (nowNanos / MINUTE_NANOS - (MINUTES - 1)) * MINUTE_NANOS;
    }

    /** Returns the tally for this time, or null if a later minute has taken its place. */
    @Nullable
    BenefitTally at(long nanos) {
        long minute = nanos / MINUTE_NANOS;
        int index = (int) (minute % MINUTES);
        if (minutes[index] < minute) {
            minutes[index] = minute;
            tallies[index].clear();
        }
        return minutes[index] == minute ? tallies[index] : null;
    }

    /** Returns a new tally of the minutes that still count. */
    BenefitTally sum(long nowNanos) {
        BenefitTally sum = new BenefitTally();
        for (int index = 0; index < MINUTES; index++) {
            if (minutes[index] * MINUTE_NANOS >= startNanos(nowNanos) && !tallies[index].isEmpty()) {
                sum.addAll(tallies[index]);
            }
        }
        return sum;
    }
}
