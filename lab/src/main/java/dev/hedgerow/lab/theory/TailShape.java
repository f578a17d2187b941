package dev.hedgerow.lab.theory;

import dev.hedgerow.core.draw.Distribution;
import java.util.List;

/** The shape of log P(X > x), which decides whether copies add to a job's cost (Joshi, Soljanin and Wornell, Theorem 3). */
public enum TailShape {
    /** The tail is both log-concave and log-convex, and copies neither add to the cost nor lower it. */
    EXPONENTIAL,
    /** A copy is ever more likely to finish as it ages, so further copies add cost. */
    LOG_CONCAVE,
    /** A copy is ever less likely to finish as it ages, so further copies lower the cost. */
    LOG_CONVEX,
    NEITHER;

    private static final int POINTS_PER_PANEL = 16;
    private static final double ROUNDING = 1e-6;

    static TailShape of(Distribution service) {
        if (service instanceof Distribution.Exponential) {
            return EXPONENTIAL;
        } else if (service instanceof Distribution.Erlang erlang) {
            return erlang.stages() == 1 ? EXPONENTIAL : LOG_CONCAVE;
        } else if (service instanceof Distribution.Weibull weibull) {
            return weibull.shape() == 1 ? EXPONENTIAL : weibull.shape() > 1 ? LOG_CONCAVE : LOG_CONVEX;
        } else if (service instanceof Distribution.Shifted shifted) {
            TailShape base = of(shifted.base());
            return shifted.shift() == 0 ? base : base.isLogConcave() ? LOG_CONCAVE : NEITHER;
        } else if (service instanceof Distribution.Mix mix) {
            return ofMix(mix);
        }
        return service instanceof Distribution.Uniform || isConstant(service) ? LOG_CONCAVE : NEITHER;
    }

    static boolean isConstant(Distribution distribution) {
        return distribution.isDiscrete()
                && distribution.survival(distribution.atoms().min().orElseThrow()) == 0;
    }

    boolean isLogConcave() {
        return this == EXPONENTIAL || this == LOG_CONCAVE;
    }

    boolean isLogConvex() {
        return this == EXPONENTIAL || this == LOG_CONVEX;
    }

    private static TailShape ofMix(Distribution.Mix mix) {
        List<Distribution> parts = mix.parts().stream()
                .map(Distribution.Mix.Part::distribution)
                .distinct()
                .toList();
        if (parts.size() == 1) {
            return of(parts.get(0));
        } else if (mix.isDiscrete()) {
            return isConstant(mix) ? LOG_CONCAVE : NEITHER;
        } else if (parts.stream().allMatch(part -> part.mean() == 0 || of(part).isLogConvex())) {
            // Mixing keeps log-convexity. It does not keep log-concavity.
            return LOG_CONVEX;
        }
        boolean light = parts.stream().allMatch(part -> of(part).isLogConcave());
        return bySlopes(SurvivalFunction.of(mix), light);
    }

    /**
     * Classifies a mix numerically, by whether its hazard rate rises or falls along a grid. A heavy part may take over
     * only beyond any grid, so only a mix of {@code light} (log-concave) parts can pass as log-concave.
     */
    private static TailShape bySlopes(SurvivalFunction time, boolean light) {
        double[] breaks = time.breaks().toArray();
        boolean concave = light && time.at(0) > 1 - ROUNDING;
        boolean convex = true;
        double previous = Double.NaN;
        for (int panel = 1; panel < breaks.length && (concave || convex); panel++) {
            double width = (breaks[panel] - breaks[panel - 1]) / POINTS_PER_PANEL;
            for (int point = 0; point < POINTS_PER_PANEL; point++) {
                double from = breaks[panel - 1] + point * width;
                double hazard = StrictMath.log(
                                time.at(from) / time.at(point == POINTS_PER_PANEL - 1 ? breaks[panel] : from + width))
                        / width;
                // The slack allows for rounding, which is large in the logarithm of a survival near 1.
                double slack = ROUNDING * previous + 1e-14 / width;
                concave &= !(hazard < previous - slack);
                convex &= !(hazard > previous + slack);
                previous = hazard;
            }
        }
        return concave ? LOG_CONCAVE : convex ? LOG_CONVEX : NEITHER;
    }
}
