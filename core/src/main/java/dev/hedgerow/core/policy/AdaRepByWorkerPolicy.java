package dev.hedgerow.core.policy;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * {@link AdaRepPolicy} for unequal workers: the threshold depends on who holds the job and who would copy it.
 *
 * @param afterNanos by the holders' numbers, in order of launch, and then by the target's; what is missing is never
 */
public record AdaRepByWorkerPolicy(Map<List<Integer>, Map<Integer, Long>> afterNanos) implements Policy {
    public AdaRepByWorkerPolicy {
        afterNanos = Map.copyOf(afterNanos);
    }

    @Override
    public boolean needsFixedWorkers() {
        return true;
    }

    @Override
    public PolicyInstance create(PolicyContext board) {
        return new Rule(board, afterNanos);
    }

    private static final class Rule extends CentralQueueInstance {
        private final Map<List<Integer>, Map<Integer, Long>> afterNanos;
        private final IntrusiveList<Job> running = new IntrusiveList<>();

        Rule(PolicyContext board, Map<List<Integer>, Map<Integer, Long>> afterNanos) {
            super(board, ALL_SLOTS);
            this.afterNanos = afterNanos;
        }

        @Override
        void track(Job job) {
            if (thresholds(job).isEmpty()) {
                job.unlink();
            } else {
                running.addInOrder(job, AdaRepPolicy.OLDEST_FIRST);
            }
        }

        @Override
        boolean mayWantCopy() {
            return !running.isEmpty();
        }

        @Override
        @Nullable
        Job chooseCopy(Worker worker, @Nullable Job next) {
            Job job = running.first();
            while (job != null && dueNanos(job, worker) > board.nowNanos()) {
                job = job.next();
            }
            return job;
        }

        @Override
        public long nextDeadlineNanos() {
            long nextNanos = Nanos.NEVER;
            if (!board.hasBudget()) {
                return nextNanos;
            }
            for (Job job = running.first(); job != null; job = job.next()) {
                for (int number : thresholds(job).keySet()) {
                    Worker target = board.fleet().worker(number);
                    if (free.contains(target)) {
                        nextNanos = Math.min(nextNanos, dueNanos(job, target));
                    }
                }
            }
            return nextNanos;
        }

        private long dueNanos(Job job, Worker target) {
            Long threshold = thresholds(job).get(target.number());
            return threshold != null && job.accepts(target)
                    ? Nanos.plus(firstLaunchNanos(job), threshold)
                    : Nanos.NEVER;
        }

        private Map<Integer, Long> thresholds(Job job) {
            List<Integer> holders = new ArrayList<>(job.liveCopies());
            for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
                if (copy.isLive()) {
                    holders.add(copy.worker().number());
                }
            }
            return afterNanos.getOrDefault(holders, Map.of());
        }
    }
}
