package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.policy.mdp.MarkovChain;
import dev.hedgerow.core.policy.mdp.MdpState;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Works out the exact capacity of a central policy with discrete service times, from its {@link MarkovChain}. The
 * policy's own code makes each choice, on a scheduler that is set up as the state describes, so that the theory does
 * not hold a second copy of the policy.
 */
public final class MarkovCapacity {
    private MarkovCapacity() {}

    /**
     * Returns the throughput under a backlog.
     *
     * @param policy one whose jobs wait in the dispatcher, and whose choices depend only on the running copies
     * @param services each worker's service time, which must be discrete and above 0
     * @throws IllegalArgumentException if there are too many states, or their probabilities do not converge
     */
    public static double jobsPerNano(
            Policy policy, List<Distribution> services, double jobSize, CancelSettings cancellation) {
        return MarkovChain.jobsPerNano(
                services, jobSize, cancellation, state -> new Replay(policy, jobSize, cancellation, state).choose());
    }

    /**
     * Brings a new scheduler to one state and lets the policy choose there. A worker that is waiting out the cancel
     * delay is simply left out.
     */
    private static final class Replay {
        private final double jobSize;
        private final MdpState state;
        private final Scheduler scheduler;
        private final long nowNanos;
        private @Nullable CentralQueueInstance instance;

        Replay(Policy policy, double jobSize, CancelSettings cancellation, MdpState state) {
            this.jobSize = jobSize;
            this.state = state;
            nowNanos = state.oldestNanos();
            scheduler = new Scheduler(
                    new SchedulerSettings(
                            context -> instance = (CentralQueueInstance) policy.create(context), cancellation),
                    SchedulerEffects.launchesOnly(copy -> {}),
                    SchedulerListener.NONE);
        }

        /** Returns the state after every free worker has chosen, with a backlog of jobs to choose from. */
        MdpState choose() {
            List<Integer> workers = IntStream.range(0, state.workers())
                    .filter(worker -> state.job(worker) != MdpState.IN_CANCEL_DELAY)
                    .boxed()
                    .toList();
            workers.forEach(worker -> scheduler.workerJoined(worker + 1, 1, 0));
            Map<Integer, Job> jobs = new HashMap<>();
            // Copies launched in one instant were launched in order of worker number.
            workers.stream()
                    .filter(worker -> state.job(worker) >= 0)
                    .sorted(Comparator.comparingLong(worker -> -state.nanos(worker)))
                    .forEachOrdered(worker -> launch(worker, jobs));
            workers.forEach(worker -> submit(nowNanos));
            scheduler.decide(nowNanos);

            Map<Job, Integer> holders = new HashMap<>();
            jobs.forEach((holder, job) -> holders.put(job, holder));
            MdpState next = state;
            for (int worker : workers) {
                if (state.job(worker) == MdpState.FREE) {
                    Job job = requireNonNull(
                                    scheduler.fleet().worker(worker + 1).oldestCopy())
                            .job();
                    next = next.afterLaunch(worker, holders.getOrDefault(job, worker));
                    holders.merge(job, worker, Math::min);
                }
            }
            return next;
        }

        private void launch(int worker, Map<Integer, Job> jobs) {
            long launchNanos = nowNanos - state.nanos(worker);
            Job job = jobs.computeIfAbsent(state.job(worker), holder -> submit(launchNanos));
            if (job.launchedCopies() > 0) {
                // This moves the scheduler's clock without letting the policy act.
                scheduler.started(requireNonNull(job.firstCopy()), launchNanos);
            }
            CentralQueueInstance rule = requireNonNull(instance);
            rule.context.launch(job, scheduler.fleet().worker(worker + 1));
            rule.updateCandidate(job);
        }

        private Job submit(long atNanos) {
            return scheduler.submit(
                    new JobRequest(new DrawKey(0, 0, 0), jobSize, Nanos.NEVER, true, Payload.EMPTY), this, atNanos);
        }
    }
}
