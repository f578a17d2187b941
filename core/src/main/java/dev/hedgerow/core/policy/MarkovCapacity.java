package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The exact capacity of a central policy with discrete service times: the {@link DecisionProcess} with every choice
 * made. The policy's own code makes them, on a scheduler that is set up as each state describes.
 */
public final class MarkovCapacity {
    private static final int MAX_STATES = 100_000;

    /** All workers are free at the start, and each subset of them may finish together. */
    private static final int MAX_WORKERS = 10;

    private final Policy spec;
    private final double size;
    private final CancelSettings cancellation;
    private final List<MdpState> busy = new ArrayList<>();

    /** Any state met so far, and the number of the busy one that it leads to. */
    private final Map<MdpState, Integer> numbers = new HashMap<>();

    private MarkovCapacity(Policy spec, double size, CancelSettings cancellation) {
        this.spec = spec;
        this.size = size;
        this.cancellation = cancellation;
    }

    /**
     * For a policy that keeps no memory, and service times above 0.
     *
     * @throws IllegalArgumentException if there are too many states, or they do not settle
     */
    public static double jobsPerNano(
            Policy spec, List<Distribution> services, double size, CancelSettings cancellation) {
        if (services.size() > MAX_WORKERS) {
            throw new IllegalArgumentException(
                    "the decision process is too large for more than " + MAX_WORKERS + " workers");
        }
        MarkovCapacity chain = new MarkovCapacity(spec, size, cancellation);
        MdpTransitions progression = new MdpTransitions(services, size, cancellation);
        int start = chain.numberOf(MdpState.allFree(services.size()));
        List<MdpStep> steps = new ArrayList<>();
        while (steps.size() < chain.busy.size()) {
            steps.add(MdpStep.of(progression, chain.busy.get(steps.size()), chain::numberOf));
        }
        int[] oldestFirst = IntStream.range(0, steps.size())
                .boxed()
                .sorted(Comparator.comparingLong(state -> -chain.busy.get(state).oldestNanos()))
                .mapToInt(Integer::intValue)
                .toArray();
        MdpStep.Flow flow = MdpStep.flow(steps.toArray(MdpStep[]::new), oldestFirst, start, state -> state);
        if (!flow.settled()) {
            throw new IllegalArgumentException("its " + steps.size() + " states mix too slowly to be solved");
        }
        return flow.jobsPerNano();
    }

    private int numberOf(MdpState situation) {
        Integer known = numbers.get(situation);
        if (known != null) {
            return known;
        }
        if (numbers.size() > MAX_STATES) {
            throw new IllegalArgumentException(
                    String.format(Locale.ROOT, "the decision process has more than %,d states", MAX_STATES));
        }
        int number = busy.size();
        if (situation.count(MdpState.FREE) == 0) {
            busy.add(situation);
        } else {
            number = numberOf(new Stage(situation).play());
        }
        numbers.put(situation, number);
        return number;
    }

    /** A scheduler brought to one state. A worker that waits out Δ simply has not joined. */
    private final class Stage implements SchedulerEffects {
        private final MdpState situation;
        private final Scheduler scheduler;
        private final long nowNanos;
        private @Nullable CentralQueueInstance policy;

        Stage(MdpState situation) {
            this.situation = situation;
            nowNanos = situation.oldestNanos();
            scheduler = new Scheduler(
                    new SchedulerSettings(board -> policy = (CentralQueueInstance) spec.create(board), cancellation),
                    this,
                    SchedulerListener.NONE);
        }

        /** The state after every free worker has chosen, with a backlog to choose from. */
        MdpState play() {
            List<Integer> workers = IntStream.range(0, situation.workers())
                    .filter(worker -> situation.job(worker) != MdpState.COOLING)
                    .boxed()
                    .toList();
            workers.forEach(worker -> scheduler.workerJoined(worker + 1, 1, 0));
            Map<Integer, Job> jobs = new HashMap<>();
            // Copies launched in one instant were launched in order of worker number.
            workers.stream()
                    .filter(worker -> situation.job(worker) >= 0)
                    .sorted(Comparator.comparingLong(worker -> -situation.nanos(worker)))
                    .forEachOrdered(worker -> launch(worker, jobs));
            workers.forEach(worker -> submit(nowNanos));
            scheduler.decide(nowNanos);

            Map<Job, Integer> holders = new HashMap<>();
            jobs.forEach((holder, job) -> holders.put(job, holder));
            MdpState next = situation;
            for (int worker : workers) {
                if (situation.job(worker) == MdpState.FREE) {
                    Job job = requireNonNull(
                                    scheduler.fleet().worker(worker + 1).oldestCopy())
                            .job();
                    next = next.start(worker, holders.getOrDefault(job, worker));
                    holders.merge(job, worker, Math::min);
                }
            }
            return next;
        }

        private void launch(int worker, Map<Integer, Job> jobs) {
            long launchNanos = nowNanos - situation.nanos(worker);
            Job job = jobs.computeIfAbsent(situation.job(worker), holder -> submit(launchNanos));
            if (job.launchedCopies() > 0) {
                // This moves the scheduler's clock without letting the policy act.
                scheduler.started(requireNonNull(job.firstCopy()), launchNanos);
            }
            CentralQueueInstance rule = requireNonNull(policy);
            rule.board.launch(job, scheduler.fleet().worker(worker + 1));
            rule.track(job);
        }

        private Job submit(long atNanos) {
            return scheduler.submit(
                    new JobRequest(new DrawKey(0, 0, 0), size, Nanos.NEVER, true, Payload.EMPTY), this, atNanos);
        }

        @Override
        public void launch(Copy copy) {}

        @Override
        public void cancel(Copy copy, CancelReach reach, long delayNanos) {}

        @Override
        public void hold(Copy copy, long delayNanos) {}

        @Override
        public void reply(Job job) {}
    }
}
