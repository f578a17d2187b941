package dev.hedgerow.lab.theory;

import org.hipparchus.analysis.UnivariateFunction;
import org.hipparchus.analysis.integration.gauss.GaussIntegrator;
import org.hipparchus.analysis.integration.gauss.LegendreRuleFactory;

/**
 * Integrates a smooth function numerically. It applies a Gauss–Legendre rule to an interval, called a panel, and halves
 * the panel until the halves add up to what the whole gave.
 */
final class Quadrature {
    /**
     * The six-point rule. It avoids GaussIntegratorFactory, which at every start works out other rules to 50 digits.
     */
    private static final GaussIntegrator RULE = new GaussIntegrator(new LegendreRuleFactory().getRule(6));

    private static final double TOLERANCE = 1e-8;
    private static final int MAX_HALVINGS = 24;

    /**
     * A panel that is this narrow, relative to its upper end, is taken at its midpoint alone. Most panels are so narrow
     * when a distribution has many samples.
     */
    private static final double NARROW = 1e-4;

    private Quadrature() {}

    /** Returns the integral between two points. The function must be smooth between them. */
    static double between(double from, double to, UnivariateFunction function) {
        if (to - from <= NARROW * to) {
            return (to - from) * function.value((from + to) / 2);
        }
        double rough = panel(from, to, function);
        return refine(from, to, function, rough, TOLERANCE * Math.abs(rough), MAX_HALVINGS);
    }

    private static double refine(
            double from, double to, UnivariateFunction function, double rough, double tolerance, int halvings) {
        double middle = (from + to) / 2;
        double left = panel(from, middle, function);
        double right = panel(middle, to, function);
        if (halvings == 0 || !(Math.abs(left + right - rough) > tolerance)) {
            return left + right;
        }
        // The tolerance follows the finer sum, since a rough one that missed everything would allow no error at all.
        double finer = Math.max(tolerance, TOLERANCE * Math.abs(left + right));
        return refine(from, middle, function, left, finer, halvings - 1)
                + refine(middle, to, function, right, finer, halvings - 1);
    }

    private static double panel(double from, double to, UnivariateFunction function) {
        double half = (to - from) / 2;
        return half * RULE.integrate(x -> function.value(from + half * (1 + x)));
    }
}
