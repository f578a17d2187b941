package dev.hedgerow.core.policy.mdp;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Says what follows a state in which all workers are busy: how much time passes, how many jobs finish on average, and
 * the chance of each next state. States are given by number, so that the solvers can work on arrays.
 */
final class MdpStep {
    private static final double TOLERANCE = 1e-10;
    private static final int MAX_SWEEPS = 2000;

    /**
     * The share of the way that each sweep moves. With whole steps, a cycle of constant times would oscillate for ever.
     */
    static final double DAMPING = 0.7;

    final int[] successors;
    final double[] probabilities;
    final double jobsDone;
    final double nanos;

    /** The long-run rate of jobs, and whether the iteration converged on it. */
    record Throughput(double jobsPerNano, boolean converged) {}

    private MdpStep(List<MdpTransitions.Transition> outcomes, long nanos, ToIntFunction<MdpState> numbers) {
        successors = outcomes.stream()
                .map(MdpTransitions.Transition::next)
                .mapToInt(numbers)
                .toArray();
        probabilities = outcomes.stream()
                .mapToDouble(MdpTransitions.Transition::probability)
                .toArray();
        jobsDone = outcomes.stream()
                .mapToDouble(outcome -> outcome.probability() * outcome.jobsDone())
                .sum();
        this.nanos = (double) nanos;
    }

    static MdpStep of(MdpTransitions transitions, MdpState busy, ToIntFunction<MdpState> numbers) {
        return new MdpStep(transitions.outcomes(busy), transitions.stepNanos(busy), numbers);
    }

    /**
     * Returns the long-run rate of jobs. It lets probability flow from the start, youngest state first, until the
     * distribution stops changing, and then divides the jobs done by the time taken.
     *
     * @param destination gives, for each successor, the busy state that the workers' choices lead to from it
     */
    static Throughput throughput(
            @Nullable MdpStep[] steps, int[] oldestFirst, int start, IntUnaryOperator destination) {
        double[] mass = new double[steps.length];
        mass[start] = 1;
        double moved = 1;
        double rate = 0;
        for (int sweep = 0; sweep < MAX_SWEEPS && moved > TOLERANCE; sweep++) {
            double[] flow = mass.clone();
            double jobs = 0;
            double nanos = 0;
            for (int index = oldestFirst.length - 1; index >= 0; index--) {
                int state = oldestFirst[index];
                double leaving = flow[state];
                if (leaving > 0) {
                    MdpStep step = requireNonNull(steps[state]);
                    flow[state] = 0;
                    jobs += leaving * step.jobsDone;
                    nanos += leaving * step.nanos;
                    for (int outcome = 0; outcome < step.successors.length; outcome++) {
                        flow[destination.applyAsInt(step.successors[outcome])] += leaving * step.probabilities[outcome];
                    }
                }
            }
            rate = jobs / nanos;
            moved = 0;
            for (int state : oldestFirst) {
                moved += Math.abs(flow[state] - mass[state]);
                mass[state] += DAMPING * (flow[state] - mass[state]);
            }
        }
        return new Throughput(rate, moved <= TOLERANCE);
    }
}
