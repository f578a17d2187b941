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
 * Minimises a function of a few times, each from 0 to never. Such functions have many dips, and jump where a service time
 * has a value of its own. So a quick version is tried at all the landmarks, one time after another, and Brent's method
 * then polishes the best on the real one.
 */
final class TimeSearch {
    static final double NEVER = Double.POSITIVE_INFINITY;

    private static final int ROUGH_VALUES = 40;
    private static final int FINE_VALUES = 1000;
    private static final int MAX_ROUNDS = 6;
    private static final double BETTER = 1 - 1e-9;

    /** The function, given versions of the service times. Not a number counts as worst. */
    interface Objective {
        double value(List<SurvivalFunction> services, double[] timesNanos);
    }

    record Best(double value, List<Double> timesNanos) {}

    private final Objective objective;
    private final List<SurvivalFunction> rough;
    private final List<SurvivalFunction> fine;
    private final double[] landmarks;

    private TimeSearch(List<SurvivalFunction> services, Objective objective) {
        this.objective = objective;
        fine = services.stream()
                .map(service -> service.simplified(FINE_VALUES, false))
                .toList();
        rough = fine.stream()
                .map(service -> service.simplified(ROUGH_VALUES, true))
                .toList();
        // A smooth part's own breaks are where it starts and ends, and a threshold often lies just there.
        landmarks = Stream.concat(
                        rough.stream(),
                        fine.stream().filter(service -> service.breaks().count() <= ROUGH_VALUES))
                .flatMapToDouble(SurvivalFunction::breaks)
                .sorted()
                .distinct()
                .toArray();
    }

    static Best minimise(List<SurvivalFunction> services, int times, Objective objective) {
        TimeSearch search = new TimeSearch(services, objective);
        return DoubleStream.of(NEVER, 0, services.get(0).above(0.3))
                .mapToObj(
                        start -> DoubleStream.generate(() -> start).limit(times).toArray())
                .flatMap(start -> Stream.of(start, search.descend(start.clone())))
                .min(Comparator.comparingDouble(point -> search.value(search.fine, point)))
                .map(search::polish)
                .orElseThrow();
    }

    private double[] descend(double[] point) {
        double[] candidates = DoubleStream.concat(DoubleStream.of(NEVER), Arrays.stream(landmarks))
                .toArray();
        double best = value(rough, point);
        boolean moved = true;
        for (int round = 0; round < MAX_ROUNDS && moved; round++) {
            moved = false;
            for (int index = 0; index < point.length; index++) {
                for (double candidate : candidates) {
                    double value = value(rough, with(point, index, candidate));
                    if (value < best * (best > 0 ? BETTER : 1 / BETTER)) {
                        best = value;
                        point[index] = candidate;
                        moved = true;
                    }
                }
            }
        }
        return point;
    }

    private Best polish(double[] point) {
        double best = value(fine, point);
        for (int step = 0; step < 2 * point.length; step++) {
            int index = step % point.length;
            int place = Arrays.binarySearch(landmarks, point[index]);
            place = place < 0 ? -place - 1 : place;
            if (point[index] == NEVER || landmarks.length < 2) {
                continue;
            }
            UnivariatePointValuePair found = new BrentOptimizer(1e-3, 1000)
                    .optimize(
                            MaxEval.unlimited(),
                            GoalType.MINIMIZE,
                            new SearchInterval(
                                    landmarks[Math.max(0, place - 4)],
                                    landmarks[Math.min(landmarks.length - 1, place + 4)]),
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
