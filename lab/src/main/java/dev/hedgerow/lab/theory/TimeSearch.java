package dev.hedgerow.lab.theory;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.hipparchus.optim.MaxEval;
import org.hipparchus.optim.nonlinear.scalar.GoalType;
import org.hipparchus.optim.univariate.BrentOptimizer;
import org.hipparchus.optim.univariate.SearchInterval;
import org.hipparchus.optim.univariate.UnivariateObjectiveFunction;
import org.hipparchus.optim.univariate.UnivariatePointValuePair;

/**
 * Minimises a function of a few times, each from 0 to {@link #NEVER}. Such functions have many local minima, and jump
 * at every value that a service time takes with a probability above 0. So the search first tries every breakpoint of
 * the service times, for one time after another, on rough approximations of them. Brent's method then refines the best
 * point on fine ones.
 */
final class TimeSearch {
    static final double NEVER = Double.POSITIVE_INFINITY;

    private static final int ROUGH_VALUES = 40;
    private static final int FINE_VALUES = 1000;
    private static final int MAX_ROUNDS = 6;
    private static final double IMPROVEMENT_FACTOR = 1 - 1e-9;

    /**
     * The function to minimise. It is given rough or fine approximations of the service times. NaN counts as the worst
     * value.
     */
    interface Objective {
        double value(List<SurvivalFunction> services, double[] timesNanos);
    }

    /** The lowest value found, and the times that give it. */
    record Best(double value, List<Double> timesNanos) {}

    private final Objective objective;
    private final List<SurvivalFunction> rough;
    private final List<SurvivalFunction> fine;
    private final double[] breakpoints;

    private TimeSearch(List<SurvivalFunction> services, Objective objective) {
        this.objective = objective;
        fine = services.stream()
                .map(service -> service.simplified(FINE_VALUES, false))
                .toList();
        rough = fine.stream()
                .map(service -> service.simplified(ROUGH_VALUES, true))
                .toList();
        // A smooth distribution's own breaks are tried too: they are where it starts and ends, and the best time often
        // lies just there.
        breakpoints = Stream.concat(
                        rough.stream(),
                        fine.stream().filter(service -> service.breaks().count() <= ROUGH_VALUES))
                .flatMapToDouble(SurvivalFunction::breaks)
                .sorted()
                .distinct()
                .toArray();
    }

    /**
     * Searches over so many times from three starting points, and returns the best result. It may miss the true
     * minimum.
     */
    static Best minimise(List<SurvivalFunction> services, int times, Objective objective) {
        TimeSearch search = new TimeSearch(services, objective);
        return DoubleStream.of(NEVER, 0, services.get(0).above(0.3))
                .mapToObj(
                        start -> DoubleStream.generate(() -> start).limit(times).toArray())
                .flatMap(start -> Stream.of(start, search.descend(start.clone())))
                .min(Comparator.comparingDouble(point -> search.value(search.fine, point)))
                .map(search::refine)
                .orElseThrow();
    }

    /** Moves each time in turn to its best breakpoint, until a round changes nothing. It changes the array in place. */
    private double[] descend(double[] point) {
        double[] candidates = DoubleStream.concat(DoubleStream.of(NEVER), Arrays.stream(breakpoints))
                .toArray();
        double best = value(rough, point);
        boolean moved = true;
        for (int round = 0; round < MAX_ROUNDS && moved; round++) {
            moved = false;
            for (int index = 0; index < point.length; index++) {
                for (double candidate : candidates) {
                    double value = value(rough, with(point, index, candidate));
                    if (value < best * (best > 0 ? IMPROVEMENT_FACTOR : 1 / IMPROVEMENT_FACTOR)) {
                        best = value;
                        point[index] = candidate;
                        moved = true;
                    }
                }
            }
        }
        return point;
    }

    /** Improves each finite time by Brent's method, within a few breakpoints either side of it. */
    private Best refine(double[] point) {
        double best = value(fine, point);
        for (int step = 0; step < 2 * point.length; step++) {
            int index = step % point.length;
            int place = Arrays.binarySearch(breakpoints, point[index]);
            place = place < 0 ? -place - 1 : place;
            if (point[index] == NEVER || breakpoints.length < 2) {
                continue;
            }
            UnivariatePointValuePair found = new BrentOptimizer(1e-3, 1000)
                    .optimize(
                            MaxEval.unlimited(),
                            GoalType.MINIMIZE,
                            new SearchInterval(
                                    breakpoints[Math.max(0, place - 4)],
                                    breakpoints[Math.min(breakpoints.length - 1, place + 4)]),
                            new UnivariateObjectiveFunction(time -> value(fine, with(point, index, time))));
            if (found.getValue() < best) {
                best = found.getValue();
                point[index] = found.getPoint();
            }
        }
        return new Best(best, Arrays.stream(point).boxed().toList());
    }

    private double value(List<SurvivalFunction> services, double[] point) {
        double value = objective.value(services, point);
        return Double.isNaN(value) ? Double.POSITIVE_INFINITY : value;
    }

    private static double[] with(double[] point, int index, double time) {
        double[] moved = point.clone();
        moved[index] = time;
        return moved;
    }
}
