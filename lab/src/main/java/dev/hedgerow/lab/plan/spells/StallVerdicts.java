package dev.hedgerow.lab.plan.spells;

import dev.hedgerow.lab.plan.spells.SuspectedSpell.Silence;
import java.util.ArrayList;
import java.util.List;

/**
 * Extends a verdict from the stalls that another request happened to meet to those that none met. Stalls are compared with
 * those of a like length, because short and long ones often have different causes.
 */
final class StallVerdicts {
    /** The fewest confirmed stalls of a like length that speak for others. Chance alone often gives one. */
    private static final int MIN_CONFIRMED = 2;

    private final int[] confirmed = new int[Long.SIZE + 1];
    private final int[] met = new int[Long.SIZE + 1];

    /** Counts a stall that another request met, and whether that request confirmed the cause in question. */
    void add(long lengthNanos, boolean isConfirmed) {
        met[octave(lengthNanos)]++;
        confirmed[octave(lengthNanos)] += isConfirmed ? 1 : 0;
    }

    /** Returns as large a share of the silences that no request met as was confirmed of the others. */
    List<Silence> shareOf(List<Silence> unmet) {
        List<Silence> picked = new ArrayList<>();
        double[] owed = new double[Long.SIZE + 1];
        for (Silence silence : unmet) {
            int octave = octave(silence.lengthNanos());
            int alike = sumAround(confirmed, octave);
            owed[octave] += alike < MIN_CONFIRMED ? 0 : (double) alike / sumAround(met, octave);
            if (owed[octave] > 0.5) {
                owed[octave]--;
                picked.add(silence);
            }
        }
        return picked;
    }

    private static int octave(long nanos) {
        return Long.SIZE - Long.numberOfLeadingZeros(nanos);
    }

    private static int sumAround(int[] counts, int octave) {
        return counts[octave - 1] + counts[octave] + counts[octave + 1];
    }
}
