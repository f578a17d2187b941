package dev.hedgerow.core.policy;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.policy.spi.ConfigValue;
import dev.hedgerow.core.policy.spi.PolicyConfig;
import dev.hedgerow.core.policy.spi.PolicyProvider;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import java.util.List;

/**
 * Job killing: a copy that has run for too long is cancelled, and its job starts afresh on the next free slot, ahead of the
 * jobs that wait. Unlike a hedge, it never spends two slots on one job.
 *
 * @param afterNanos how long a copy may run, from when the scheduler hears of its start
 */
public record RestartPolicy(long afterNanos) implements Policy {
    /**
     * How often one job is restarted before its copy is left to finish. A job that is too big to finish in time on any
     * worker would otherwise take a slot for ever.
     */
    public static final int MAX_RESTARTS = 1000;

    public RestartPolicy {
        if (afterNanos <= 0) {
            throw new IllegalArgumentException("a copy must be given some time to run; use a time above 0");
        }
    }

    @Override
    public boolean restartsCopies() {
        return true;
    }

    @Override
    public PolicyInstance create(PolicyContext context) {
        return new Instance(context, afterNanos);
    }

    /** Provides {@code type: restart}. */
    public static final class Provider implements PolicyProvider {
        @Override
        public String name() {
            return "restart";
        }

        @Override
        public List<String> keys() {
            return List.of("after");
        }

        @Override
        public Policy read(PolicyConfig config) {
            ConfigValue after = config.get("after")
                    .require("give the time for which a copy may run before it is restarted, as in after: 20ms");
            RestartPolicy policy = after.check(() -> new RestartPolicy(after.nanos()));
            if (config.cancellation().reach() != CancelReach.RUNNING) {
                config.reportNoEffect(
                        after,
                        "a restart stops a running copy, but at some or all workers these cancels reach none; set cancel.reaches: running, or hedge with fork or adarep");
            } else if (neverFinishesWithin(policy.afterNanos, config)) {
                throw after.fault("no worker ever serves a job of the mean size within " + after.text()
                        + ", so its restarts could not end; use a time above the shortest service time");
            }
            return policy;
        }

        /** Returns false if some worker's service time is not known, as is usual for real workers. */
        private static boolean neverFinishesWithin(long nanos, PolicyConfig config) {
            double serviceNanos = nanos / config.jobSize().mean();
            return config.scenarioKey("workers").items().stream()
                            .allMatch(group -> group.get("service").isGiven())
                    && config.serviceTimes().stream()
                            .distinct()
                            // The shares of a mix may add up to a little less than 1.
                            .allMatch(service -> service.survival(serviceNanos) > 1 - 1e-9);
        }
    }

    /** Keeps each job's alarm at the time when the oldest of its running copies is due. Only a quorum has several. */
    private static final class Instance extends CentralQueueInstance {
        private final long afterNanos;

        Instance(PolicyContext context, long afterNanos) {
            super(context, ALL_SLOTS);
            this.afterNanos = afterNanos;
        }

        @Override
        public void copyStarted(Copy started) {
            Job job = started.job();
            if (job.isReplicable()) {
                setAlarm(job, 0);
            }
        }

        @Override
        public void requestEnded(Job job) {
            if (job.isReplicable()) {
                setAlarm(job, 0);
            }
        }

        @Override
        public void alarm(Job job, int tag) {
            for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
                if (dueNanos(copy) <= context.nowNanos()
                        && job.launchedCopies() < job.need() + MAX_RESTARTS
                        && context.mayRestart(copy)) {
                    context.restart(copy);
                }
            }
            // A copy that was due and could not be restarted is left to finish.
            setAlarm(job, context.nowNanos());
        }

        /** Sets the job's alarm for the first of its copies that falls due later than the given time. */
        private void setAlarm(Job job, long laterThanNanos) {
            long firstNanos = Nanos.NEVER;
            for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
                if (dueNanos(copy) > laterThanNanos) {
                    firstNanos = Math.min(firstNanos, dueNanos(copy));
                }
            }
            context.setAlarm(job, firstNanos, 0);
        }

        private long dueNanos(Copy copy) {
            return copy.isLive() && copy.hasStarted()
                    ? Nanos.plus(Math.max(copy.startNanos(), copy.awaitedSinceNanos()), afterNanos)
                    : Nanos.NEVER;
        }
    }
}
