package dev.hedgerow.core.policy.mdp;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.schedule.CancelSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Works out how time passes in an {@link MdpState} in which no worker is free, for discrete service times. */
final class MdpTransitions {
    /** One thing that may happen while all workers are busy. */
    record Transition(double probability, int jobsDone, MdpState next) {}

    /** For each worker and each of its service times, the chance of finishing then, having lasted so long. */
    private final List<NavigableMap<Long, Double>> hazards;

    private final CancelSettings cancellation;

    MdpTransitions(List<Distribution> services, double jobSize, CancelSettings cancellation) {
        this.cancellation = cancellation;
        hazards = services.stream().map(service -> hazards(service, jobSize)).toList();
    }

    /** Returns the time until a copy may finish or a cancel delay ends. */
    long stepNanos(MdpState busy) {
        long step = Nanos.NEVER;
        for (int worker = 0; worker < busy.workers(); worker++) {
            step = Math.min(step, untilEventNanos(busy, worker));
        }
        return step;
    }

    /**
     * Returns all that can happen after {@link #stepNanos}, when each copy that has reached one of its service times
     * either finishes or goes on.
     */
    List<Transition> outcomes(MdpState busy) {
        long stepNanos = stepNanos(busy);
        double[] finishing = new double[busy.workers()];
        int candidates = 0;
        for (int worker = 0; worker < busy.workers(); worker++) {
            if (busy.job(worker) >= 0 && untilEventNanos(busy, worker) == stepNanos) {
                finishing[worker] = nextEnd(busy, worker).getValue();
                candidates |= 1 << worker;
            }
        }
        List<Transition> outcomes = new ArrayList<>();
        int finished = candidates;
        do {
            double probability = 1;
            for (int worker = 0; worker < busy.workers(); worker++) {
                probability *= has(finished, worker) ? finishing[worker] : 1 - finishing[worker];
            }
            if (probability > 0) {
                outcomes.add(after(busy, stepNanos, finished, probability));
            }
            finished = (finished - 1) & candidates;
        } while (finished != candidates);
        return outcomes;
    }

    /** Returns the transition in which just those workers finish whose bits are set in {@code finished}. */
    private Transition after(MdpState busy, long stepNanos, int finished, double probability) {
        int doneJobs = 0;
        for (int worker = 0; worker < busy.workers(); worker++) {
            doneJobs |= has(finished, worker) ? 1 << busy.job(worker) : 0;
        }
        MdpState next = MdpState.allFree(busy.workers());
        for (int worker = 0; worker < busy.workers(); worker++) {
            int job = busy.job(worker);
            long cancelDelayNanos = 0;
            if (job == MdpState.IN_CANCEL_DELAY) {
                cancelDelayNanos = busy.nanos(worker) - stepNanos;
            } else if (!has(doneJobs, job)) {
                next.set(worker, job, Math.max(0, busy.nanos(worker)) + stepNanos);
            } else if (!has(finished, worker)
                    || (cancellation.paidBy() == CancelSettings.PaidBy.ALL && busy.count(job) > 1)) {
                cancelDelayNanos = cancellation.delayNanos();
            }
            if (cancelDelayNanos > 0) {
                next.set(worker, MdpState.IN_CANCEL_DELAY, cancelDelayNanos);
            }
        }
        return new Transition(probability, Integer.bitCount(doneJobs), next);
    }

    private long untilEventNanos(MdpState busy, int worker) {
        return busy.job(worker) == MdpState.IN_CANCEL_DELAY
                ? busy.nanos(worker)
                : nextEnd(busy, worker).getKey() - Math.max(0, busy.nanos(worker));
    }

    /** Returns the next age at which the worker's copy may finish, with the chance that it does. */
    private Map.Entry<Long, Double> nextEnd(MdpState busy, int worker) {
        return requireNonNull(hazards.get(worker).higherEntry(busy.nanos(worker)));
    }

    private static NavigableMap<Long, Double> hazards(Distribution service, double jobSize) {
        NavigableMap<Long, Double> hazards = new TreeMap<>();
        double reached = 1;
        for (double atom : service.atoms().sorted().distinct().toArray()) {
            double survival = service.survival(atom);
            hazards.merge(Nanos.round(atom * jobSize), 1 - survival / reached, (a, b) -> 1 - (1 - a) * (1 - b));
            reached = survival;
        }
        // Whatever the rounding, a copy ends at its longest time.
        hazards.put(hazards.lastKey(), 1.0);
        return hazards;
    }

    private static boolean has(int bits, int index) {
        return (bits & (1 << index)) != 0;
    }
}
