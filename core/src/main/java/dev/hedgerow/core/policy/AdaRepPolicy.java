package dev.hedgerow.core.policy;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.policy.spi.ConfigValue;
import dev.hedgerow.core.policy.spi.PolicyConfig;
import dev.hedgerow.core.policy.spi.PolicyProvider;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.Worker;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A free slot copies the oldest running job whose age has reached its threshold, and otherwise takes the next job.
 *
 * @param afterNanos the thresholds for the second, third and later copies
 */
public record AdaRepPolicy(List<Long> afterNanos) implements Policy {
    static final Comparator<Job> OLDEST_FIRST =
            Comparator.comparingLong(CentralQueueInstance::firstLaunchNanos).thenComparing(Job.BY_ARRIVAL);

    public AdaRepPolicy {
        afterNanos = List.copyOf(afterNanos);
    }

    @Override
    public PolicyInstance create(PolicyContext board) {
        return new Rule(board, afterNanos);
    }

    /** Provides {@code type: adarep}. A list under {@code after} gives this policy, and a map its per-worker form. */
    public static final class Provider implements PolicyProvider {
        @Override
        public String name() {
            return "adarep";
        }

        @Override
        public List<String> keys() {
            return List.of("after");
        }

        @Override
        public Policy read(PolicyConfig config) {
            ConfigValue after =
                    config.get("after").require("give the age at which a job gets another copy, as in after: [20ms]");
            if (after.isMap()) {
                return AdaRepByWorkerPolicy.read(after, config.workerCount());
            }
            List<Long> afterNanos =
                    after.items().stream().map(ConfigValue::nanos).toList();
            SettingChecks.requireEnoughWorkers(after, afterNanos.size() + 1, config.workerCount());
            SettingChecks.requireRising(after, afterNanos);
            return new AdaRepPolicy(afterNanos);
        }
    }

    /** The jobs that have the same number of extra copies, and so the same threshold. Only the oldest can be due first. */
    private record Rung(long afterNanos, IntrusiveList<Job> jobs) {
        long dueNanos(Job job) {
            return Nanos.plus(CentralQueueInstance.firstLaunchNanos(job), afterNanos);
        }
    }

    private static final class Rule extends CentralQueueInstance {
        private final Rung[] rungs;

        Rule(PolicyContext board, List<Long> afterNanos) {
            super(board, ALL_SLOTS);
            rungs = afterNanos.stream()
                    .map(nanos -> new Rung(nanos, new IntrusiveList<>()))
                    .toArray(Rung[]::new);
        }

        @Override
        void track(Job job) {
            int extra = -job.missingCopies();
            if (extra < rungs.length) {
                rungs[extra].jobs.addInOrder(job, OLDEST_FIRST);
            } else {
                job.unlink();
            }
        }

        @Override
        boolean mayWantCopy() {
            for (Rung rung : rungs) {
                Job oldest = rung.jobs.first();
                if (oldest != null && isDue(rung, oldest)) {
                    return true;
                }
            }
            return false;
        }

        @Override
        @Nullable
        Job chooseCopy(Worker worker, @Nullable Job next) {
            Job oldest = null;
            for (Rung rung : rungs) {
                Job job = rung.jobs.first();
                while (job != null && isDue(rung, job) && !job.accepts(worker)) {
                    job = job.next();
                }
                if (job != null && isDue(rung, job) && (oldest == null || OLDEST_FIRST.compare(job, oldest) < 0)) {
                    oldest = job;
                }
            }
            return oldest;
        }

        @Override
        public long nextDeadlineNanos() {
            long nextNanos = Nanos.NEVER;
            if (free.isEmpty() || !board.hasBudget()) {
                return nextNanos;
            }
            for (Rung rung : rungs) {
                Job job = rung.jobs.first();
                while (job != null && isDue(rung, job)) {
                    job = job.next();
                }
                if (job != null) {
                    nextNanos = Math.min(nextNanos, rung.dueNanos(job));
                }
            }
            return nextNanos;
        }

        private boolean isDue(Rung rung, Job job) {
            return rung.dueNanos(job) <= board.nowNanos();
        }
    }
}
