package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.mdp.DecisionProcess;
import dev.hedgerow.core.policy.mdp.MdpState;
import dev.hedgerow.core.policy.mdp.ValueIteration;
import dev.hedgerow.core.policy.spi.ConfigValue;
import dev.hedgerow.core.policy.spi.PolicyConfig;
import dev.hedgerow.core.policy.spi.PolicyProvider;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.Worker;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The policy with the highest throughput for discrete service times. It follows a table of choices, which it gets by
 * solving Joshi and Kaushal's Markov decision process.
 *
 * <p>The process assumes a backlog and exact timers. Without them ages fall between its states, and the nearest state
 * decides. With no job waiting, a free worker takes the best copy.
 */
public final class OptimalPolicy implements Policy {
    /** The margin by which a copy must beat the next job, so that rounding does not decide a tie. */
    private static final double TIE = 1e-9;

    private final int workerCount;
    private final DecisionProcess process;
    private final ValueIteration solution;

    /**
     * Solves the decision process, which can take many seconds.
     *
     * @param services each worker's service time, in order of number
     * @param jobSize the size that all jobs have
     * @throws IllegalArgumentException if the process has too many states
     */
    public OptimalPolicy(List<Distribution> services, double jobSize, CancelSettings cancellation) {
        workerCount = services.size();
        process = new DecisionProcess(services, jobSize, cancellation);
        solution = new ValueIteration(process);
    }

    /** Returns the throughput that the table achieves under a backlog. */
    public double capacityPerSecond() {
        return solution.jobsPerNano() * Nanos.PER_SECOND;
    }

    @Override
    public boolean servesQuorums() {
        return false;
    }

    @Override
    public boolean needsFixedWorkers() {
        return true;
    }

    @Override
    public PolicyInstance create(PolicyContext context) {
        return new Instance(context);
    }

    /** Provides {@code type: optimal}, for the scenarios that the decision process describes. */
    public static final class Provider implements PolicyProvider {
        private record Problem(List<Distribution> services, double jobSize, CancelSettings cancellation) {}

        /**
         * The tables solved so far. Solving takes a while, and a sweep over the load asks for the same one at each
         * point.
         */
        private final Map<Problem, OptimalPolicy> solved = new HashMap<>();

        @Override
        public String name() {
            return "optimal";
        }

        @Override
        public boolean needsOneSlotPerWorker() {
            return true;
        }

        @Override
        public Policy read(PolicyConfig config) {
            ConfigValue type = config.get("type");
            List<Distribution> services = config.serviceTimes();
            if (services.size() < 2) {
                throw type.fault("optimal has nothing to choose with one worker; add workers, or use norep");
            }
            if (!services.stream().allMatch(service -> service.isDiscrete() && service.mean() >= 1)) {
                throw type.fault(
                        "optimal needs discrete service times, not all 0: const, samples, or a mix of those; for others use maxrate");
            }
            if (!(config.jobSize() instanceof Distribution.Constant size && size.value() > 0)) {
                throw config.scenarioKey("job_size")
                        .fault("optimal's decision process has jobs of one size, above 0; use const, or maxrate");
            }
            CancelSettings cancellation = config.cancellation();
            if (cancellation.reach() != CancelReach.RUNNING) {
                throw config.scenarioKey("cancel")
                        .get("reaches")
                        .fault("optimal's decision process stops losers while they run; use running");
            }
            return type.check(() -> solved.computeIfAbsent(
                    new Problem(services, size.value(), cancellation),
                    problem -> new OptimalPolicy(problem.services(), problem.jobSize(), problem.cancellation())));
        }
    }

    private final class Instance extends CentralQueueInstance {
        Instance(PolicyContext context) {
            super(context, 1);
        }

        @Override
        boolean mayWantCopy() {
            return context.fleet().ready().size() == workerCount;
        }

        @Override
        @Nullable
        Job chooseCopy(Worker worker, @Nullable Job next) {
            MdpState state = process.nearest(observe());
            if (state == null) {
                return null;
            }
            int chooser = worker.number() - 1;
            Job best = null;
            double bestValue =
                    next == null ? Double.NEGATIVE_INFINITY : value(state.afterLaunch(chooser, chooser)) + TIE;
            for (int holder = 0; holder < workerCount; holder++) {
                if (state.job(holder) == holder) {
                    Job job = requireNonNull(context.fleet().worker(holder + 1).oldestCopy())
                            .job();
                    double value = value(state.afterLaunch(chooser, holder));
                    if (value > bestValue && job.isReplicable() && job.accepts(worker)) {
                        best = job;
                        bestValue = value;
                    }
                }
            }
            return best;
        }

        private double value(MdpState state) {
            return solution.value(process.indexOf(state));
        }

        /** Returns what the workers are doing now, as a state that may fall between those of the process. */
        private MdpState observe() {
            MdpState state = MdpState.allFree(workerCount);
            for (int index = 0; index < workerCount; index++) {
                Copy copy = context.fleet().worker(index + 1).oldestCopy();
                if (copy == null) {
                    continue;
                }
                if (copy.isLive()) {
                    long ageNanos = context.nowNanos() - copy.awaitedSinceNanos();
                    state.set(index, lowestHolder(copy.job()), ageNanos == 0 ? MdpState.FRESH : ageNanos);
                } else {
                    state.set(
                            index,
                            MdpState.IN_CANCEL_DELAY,
                            copy.job().settledNanos() + context.cancellation().delayNanos() - context.nowNanos());
                }
            }
            return state;
        }

        private static int lowestHolder(Job job) {
            int lowest = Integer.MAX_VALUE;
            for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
                if (copy.isLive()) {
                    lowest = Math.min(lowest, copy.worker().number() - 1);
                }
            }
            return lowest;
        }
    }
}
