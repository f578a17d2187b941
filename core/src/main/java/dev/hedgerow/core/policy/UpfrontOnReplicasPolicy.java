package dev.hedgerow.core.policy;

import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.WaitingJobs;
import dev.hedgerow.core.schedule.Worker;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The form of {@link UpfrontPolicy} for jobs with replicas. A fixed group would seldom hold several replicas of one job, so
 * a job waits until any {@code copies} of its replicas are free, and then runs on them all. Meanwhile later jobs whose
 * replicas are free pass it.
 */
public record UpfrontOnReplicasPolicy(int copies) implements Policy {
    @Override
    public int copiesAtOnce() {
        return copies;
    }

    @Override
    public int racingCopies() {
        return copies;
    }

    @Override
    public PolicyInstance create(PolicyContext context) {
        return new Instance(context, copies);
    }

    /** A job that cannot start when it arrives is stalled, and is looked at again only when one of its workers changes. */
    private static final class Instance implements PolicyInstance {
        private final PolicyContext context;
        private final int copies;
        private final FreeSlotIndex free = new FreeSlotIndex(1);
        /** The workers that have come free, or that jobs need no longer wait for, since their jobs were last looked at. */
        private final Set<Worker> changed = new LinkedHashSet<>();

        private boolean hasSeenKeys;

        Instance(PolicyContext context, int copies) {
            this.context = context;
            this.copies = copies;
        }

        @Override
        public void jobAdmitted(Job job) {
            hasSeenKeys |= job.hasKey();
        }

        @Override
        public void decide() {
            // A key moves on when its worker is used last, of which the policy is not told.
            if (hasSeenKeys) {
                context.stalled().awaitedWorkers().stream()
                        .mapToObj(context.fleet()::worker)
                        .filter(free::contains)
                        .forEach(changed::add);
            }
            for (Job job = nextJob(); job != null; job = nextJob()) {
                // A key's later workers are accepted only once the earlier ones have their copies, so they cannot be
                // waited for.
                launchOnFreeWorkers(job, job.hasKey() ? Math.max(copies, job.missingCopies()) : copiesFor(job));
            }
        }

        @Override
        public void requestEnded(Job job) {
            if (job.missingCopies() <= 0) {
                context.setAlarm(job, context.nowNanos(), 0);
            }
        }

        /** Gives its other copies to a job whose first went ahead of its request's end, as far as its replicas are free. */
        @Override
        public void alarm(Job job, int tag) {
            launchOnFreeWorkers(job, copies - job.liveCopies());
        }

        @Override
        public void workerChanged(Worker worker) {
            free.update(worker, context.nowNanos());
            if (free.contains(worker) || !worker.isReady()) {
                changed.add(worker);
            } else {
                changed.remove(worker);
            }
        }

        @Override
        public void copyReleased(Copy copy) {
            if (context.stalled().contains(copy.job())) {
                context.waiting().add(copy.job());
            }
        }

        private void launchOnFreeWorkers(Job job, int count) {
            for (int left = count; left > 0 && context.mayLaunch(job); left--) {
                Worker worker = free.firstFor(job);
                if (worker != null) {
                    context.launch(job, worker);
                }
            }
        }

        /** Returns the first job that can start now, or null. It stalls the new jobs that cannot. */
        private @Nullable Job nextJob() {
            Job first = context.waiting().first();
            while (first != null && !canStart(first)) {
                context.stalled().add(first);
                first = context.waiting().first();
            }
            for (Iterator<Worker> workers = changed.iterator(); workers.hasNext(); ) {
                Job job = context.stalled().firstHeadFor(workers.next(), this::canStart);
                if (job == null) {
                    workers.remove();
                } else if (first == null || WaitingJobs.SERVICE_ORDER.compare(job, first) < 0) {
                    first = job;
                }
            }
            return first;
        }

        private boolean canStart(Job job) {
            return context.fleet()
                    .hasAtLeast(copiesFor(job), job, (same, worker) -> free.contains(worker) && job.accepts(worker));
        }

        /**
         * Returns how many copies the job starts with. One that has lost a replica goes on with the rest, even if they are too few
         * for its quorum, since it would otherwise hold up the jobs behind it.
         */
        private int copiesFor(Job job) {
            int missing = job.missingCopies();
            int count =
                    job.isReplicable() && copies > missing && context.hasBudgetFor(copies - missing) ? copies : missing;
            while (count > 1 && !context.fleet().canPlace(count, job)) {
                count--;
            }
            return count;
        }
    }
}
