package dev.hedgerow.core.policy;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;

/**
 * Approximates a distribution of times by pieces of constant hazard, with jumps between them. A product of such
 * survival functions integrates in closed form, which {@link MaxRatePolicy} needs for each choice. The table is exact
 * for exponentials and for a few discrete values, and close for the rest. All times are in nanoseconds.
 */
final class HazardTable {
    private static final double NEGLIGIBLE = 1e-9;
    /** The most that the logarithm of survival may be off in the middle of a smooth piece. */
    private static final double TOLERANCE = 0.004;

    private static final int MAX_HALVINGS = 8;
    private static final int MAX_EXACT_ATOMS = 64;
    /** Among many atoms, survival may fall by this factor before the next is kept. */
    private static final double THINNING = 0.95;

    private final double[] starts;
    /** For each piece, the chance that a copy which reaches its start does not finish at that very time. */
    private final double[] jumps;

    private final double[] hazards;
    private final double meanNanos;

    private HazardTable(List<Piece> pieces) {
        starts = pieces.stream().mapToDouble(Piece::start).toArray();
        jumps = pieces.stream().mapToDouble(Piece::jump).toArray();
        hazards = pieces.stream().mapToDouble(Piece::hazard).toArray();
        Race alone = new Race(1);
        alone.add(this, 0);
        meanNanos = alone.meanRemaining();
    }

    private record Piece(double start, double jump, double hazard) {}

    static HazardTable of(Distribution service) {
        double[] knots = knots(service);
        List<Piece> pieces = new ArrayList<>();
        double reached = 1;
        double hazard = 0;
        for (int index = 0; index < knots.length; index++) {
            double survival = service.survival(knots[index]);
            double jump = survival / reached;
            if (survival == 0) {
                pieces.add(new Piece(knots[index], 0, 0));
                break;
            }
            double previous = hazard;
            if (index + 1 < knots.length) {
                reached = Math.max(service.survival(Math.nextDown(knots[index + 1])), survival * NEGLIGIBLE);
                hazard = StrictMath.log(survival / reached) / (knots[index + 1] - knots[index]);
            }
            if (index == 0 || jump < 1 - NEGLIGIBLE || Math.abs(hazard - previous) > hazard * NEGLIGIBLE) {
                pieces.add(new Piece(knots[index], jump, hazard));
            }
        }
        return new HazardTable(pieces);
    }

    double meanNanos() {
        return meanNanos;
    }

    /**
     * Returns the times at which pieces start: the distribution's atoms, and enough others to follow its smooth parts.
     */
    private static double[] knots(Distribution service) {
        NavigableSet<Double> knots = new TreeSet<>(Set.of(0.0));
        double[] atoms = service.atoms().sorted().distinct().toArray();
        double kept = Double.POSITIVE_INFINITY;
        for (double atom : atoms) {
            double survival = service.survival(atom);
            if (atoms.length <= MAX_EXACT_ATOMS || survival <= kept * THINNING) {
                knots.add(atom);
                kept = survival;
            }
        }
        if (!service.isDiscrete()) {
            for (double x = 1000; x < Nanos.LONGEST && service.survival(knots.last()) > NEGLIGIBLE; x *= 2) {
                knots.add(x);
            }
            Double[] coarse = knots.toArray(Double[]::new);
            for (int index = 1; index < coarse.length; index++) {
                refine(service, coarse[index - 1], coarse[index], MAX_HALVINGS, knots);
            }
        }
        return knots.stream().mapToDouble(Double::doubleValue).toArray();
    }

    /** Halves an interval, and adds its middle to the knots, until a constant hazard fits each part. */
    private static void refine(Distribution service, double from, double to, int halvings, Set<Double> knots) {
        double first = service.survival(from);
        double middle = (from + to) / 2;
        double guess = StrictMath.sqrt(first * service.survival(Math.nextDown(to)));
        boolean close = guess > 0 && Math.abs(StrictMath.log(service.survival(middle) / guess)) <= TOLERANCE;
        if (!close && halvings > 0 && first > NEGLIGIBLE) {
            knots.add(middle);
            refine(service, from, middle, halvings - 1, knots);
            refine(service, middle, to, halvings - 1, knots);
        }
    }

    /**
     * A set of independent copies of given ages, of which the first to finish counts. It can be cleared and filled
     * again, so that a choice allocates nothing.
     */
    static final class Race {
        private final List<HazardTable> tables = new ArrayList<>();
        private final double[] ages;
        private final int[] pieces;

        Race(int mostCopies) {
            ages = new double[mostCopies];
            pieces = new int[mostCopies];
        }

        void clear() {
            tables.clear();
        }

        void add(HazardTable table, double age) {
            ages[tables.size()] = age;
            tables.add(table);
        }

        /**
         * Returns the mean time until the first copy finishes, which is ∫ Π S(age + t) / S(age) dt. Returns 0 if a copy
         * is older than its distribution allows.
         */
        double meanRemaining() {
            double survival = 1;
            for (int copy = 0; copy < tables.size(); copy++) {
                HazardTable table = tables.get(copy);
                int found = Arrays.binarySearch(table.starts, ages[copy]);
                pieces[copy] = found >= 0 ? found : -found - 2;
                if (ages[copy] == 0 || table.jumps[pieces[copy]] == 0) {
                    survival *= table.jumps[pieces[copy]];
                }
            }
            double total = 0;
            double time = 0;
            while (survival > NEGLIGIBLE && time < Nanos.LONGEST) {
                double hazard = 0;
                double end = Nanos.LONGEST;
                for (int copy = 0; copy < tables.size(); copy++) {
                    hazard += tables.get(copy).hazards[pieces[copy]];
                    end = Math.min(end, pieceEnd(copy));
                }
                double exposure = hazard * (end - time);
                double decay = exposure == 0 ? 1 : StrictMath.exp(-exposure);
                total += survival * (exposure < 1e-6 ? end - time : (1 - decay) / hazard);
                survival *= decay;
                time = end;
                for (int copy = 0; copy < tables.size(); copy++) {
                    if (pieceEnd(copy) <= time) {
                        survival *= tables.get(copy).jumps[++pieces[copy]];
                    }
                }
            }
            return total;
        }

        private double pieceEnd(int copy) {
            double[] starts = tables.get(copy).starts;
            return pieces[copy] + 1 < starts.length ? starts[pieces[copy] + 1] - ages[copy] : Double.POSITIVE_INFINITY;
        }
    }
}
