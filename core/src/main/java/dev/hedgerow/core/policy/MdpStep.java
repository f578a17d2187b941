package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** What follows a state in which all workers are busy: some time, some jobs done, and one of several numbered states. */
final class MdpStep {
    private static final double SETTLED = 1e-10;
    private static final int MAX_SWEEPS = 2000;

    /** Each sweep moves only part of the way, or a cycle of constant times would make it swing for ever. */
    static final double DAMPING = 0.7;

    final int[] successors;
    final double[] probabilities;
    final double jobsDone;
    final double nanos;

    /** A long-run rate, and whether the sweeps got there. */
    record Flow(double jobsPerNano, boolean settled) {}

    private MdpStep(List<MdpTransitions.Chance> chances, long nanos, ToIntFunction<MdpState> numbers) {
        successors = chances.stream()
                .map(MdpTransitions.Chance::next)
                .mapToInt(numbers)
                .toArray();
        probabilities =
                chances.stream().mapToDouble(MdpTransitions.Chance::probability).toArray();
        jobsDone = chances.stream()
                .mapToDouble(chance -> chance.probability() * chance.jobsDone())
                .sum();
        this.nanos = (double) nanos;
    }

    static MdpStep of(MdpTransitions progression, MdpState busy, ToIntFunction<MdpState> numbers) {
        return new MdpStep(progression.chances(busy), progression.stepNanos(busy), numbers);
    }

    /**
     * Lets probability flow from the start, youngest state first, until it settles, and weighs jobs against time.
     *
     * @param destination the busy state that the workers' choices lead to from each successor
     */
    static Flow flow(@Nullable MdpStep[] steps, int[] oldestFirst, int start, IntUnaryOperator destination) {
        double[] mass = new double[steps.length];
        mass[start] = 1;
        double moved = 1;
        double rate = 0;
        for (int sweep = 0; sweep < MAX_SWEEPS && moved > SETTLED; sweep++) {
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
                    for (int way = 0; way < step.successors.length; way++) {
                        flow[destination.applyAsInt(step.successors[way])] += leaving * step.probabilities[way];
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
        return new Flow(rate, moved <= SETTLED);
    }
}
