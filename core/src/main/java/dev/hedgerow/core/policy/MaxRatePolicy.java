package dev.hedgerow.core.policy;

import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.spi.PolicyConfig;
import dev.hedgerow.core.policy.spi.PolicyProvider;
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
 * The policy under which a free worker takes the action that maximises the rate at which jobs leave. That rate is Σ
 * 1/E[time until job m leaves] over the running jobs, given each copy's age and each job's size, with the cancel delay
 * added for a job that has several copies. The next job wins a tie. With no job waiting, the worker takes the best
 * copy.
 */
public final class MaxRatePolicy implements Policy {
    /**
     * The share by which a copy must beat the next job. Exponential service makes every action equal, and rounding must
     * not decide between them.
     */
    private static final double TIE = 1e-6;

    private final List<HazardTable> tables;

    /** Creates the policy for workers with these service times, in order of number. */
    public MaxRatePolicy(List<Distribution> services) {
        Map<Distribution, HazardTable> shared = new HashMap<>();
        tables = services.stream()
                .map(service -> shared.computeIfAbsent(service, HazardTable::of))
                .toList();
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

    /** Provides {@code type: maxrate}. */
    public static final class Provider implements PolicyProvider {
        @Override
        public String name() {
            return "maxrate";
        }

        @Override
        public boolean needsOneSlotPerWorker() {
            return true;
        }

        @Override
        public Policy read(PolicyConfig config) {
            return new MaxRatePolicy(config.serviceTimes());
        }
    }

    private final class Instance extends CentralQueueInstance {
        /** The running jobs without replicas, oldest first. */
        private final IntrusiveList<Job> running = new IntrusiveList<>();

        private final RunningByReplica byReplica;
        private final HazardTable.Race race = new HazardTable.Race(tables.size());

        Instance(PolicyContext context) {
            super(context, 1);
            byReplica = new RunningByReplica(context.fleet());
        }

        @Override
        void updateCandidate(Job job) {
            if (job.hasReplicas()) {
                byReplica.add(job);
            } else {
                running.addInOrder(job, AdaRepPolicy.OLDEST_FIRST);
            }
        }

        @Override
        public void jobSettled(Job job) {
            byReplica.remove(job);
        }

        @Override
        boolean mayWantCopy() {
            return !running.isEmpty() || !byReplica.isEmpty();
        }

        @Override
        @Nullable
        Job chooseCopy(Worker worker, @Nullable Job next) {
            Job best = null;
            double bestGain = next == null
                    ? Double.NEGATIVE_INFINITY
                    : (1 + TIE) / (table(worker).meanNanos() * next.request().size());
            for (Job job = running.first(); job != null; job = job.next()) {
                if (job.accepts(worker)) {
                    double gain = gain(job, worker);
                    if (gain > bestGain) {
                        best = job;
                        bestGain = gain;
                    }
                }
            }
            for (Job job : byReplica.on(worker)) {
                if (job.isReplicable() && job.missingCopies() <= 0 && job.accepts(worker)) {
                    double gain = gain(job, worker);
                    if (gain > bestGain) {
                        best = job;
                        bestGain = gain;
                    }
                }
            }
            return best;
        }

        /** Returns how much a copy on the worker would add to the job's rate of leaving, in jobs per nanosecond. */
        private double gain(Job job, Worker worker) {
            double size = job.request().size();
            race.clear();
            for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
                if (copy.isLive()) {
                    race.add(table(copy.worker()), (context.nowNanos() - copy.awaitedSinceNanos()) / size);
                }
            }
            double beforeNanos = size == 0 ? 0 : size * race.meanRemaining();
            if (beforeNanos == 0) {
                // By the model its answer is overdue, so it is most likely on its way, and any other job gains more.
                return -Double.MAX_VALUE;
            }
            race.add(table(worker), 0);
            double afterNanos = size * race.meanRemaining();
            long delayNanos = context.cancellation().delayNanos();
            return 1 / (afterNanos + delayNanos) - 1 / (beforeNanos + (job.liveCopies() > 1 ? delayNanos : 0));
        }

        private HazardTable table(Worker worker) {
            return tables.get(worker.number() - 1);
        }
    }
}
