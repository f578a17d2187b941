package dev.hedgerow.lab.plan;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.result.Estimate;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.result.WorkerDemand;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.lab.simulate.ClusterModel;
import dev.hedgerow.lab.simulate.Simulation;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/** Simulates policies on one question's workers and jobs. Safe from any thread. */
final class CandidateSimulator {
    private static final int BATCHES = 20;
    private static final int SATURATED_SLOTS = 48;
    private static final long SETTLING_JOBS = 50;

    /** So near its capacity, a run's latency says more about its length than about the policy. */
    private static final double MOST_UTILISATION = 0.99;

    private final PlanRequest question;
    private final List<ClusterModel.WorkerModel> workers;
    private final int warmupJobs;
    private final LoadProfile load;

    /** The baseline's capacity is known, so the error in measuring it on these draws can be taken out of the others'. */
    private final double capacityCorrection;

    CandidateSimulator(PlanRequest question) {
        this.question = question;
        workers = question.workerModels();
        // As a scenario has them unless it says otherwise.
        warmupJobs = question.jobs() / 10;
        load = new LoadProfile(1, question.ratePerSecond(), warmupJobs, question.jobs());
        capacityCorrection = question.need() > 1 && question.groups().size() > 1
                ? 1
                : question.capacityPerSecond() / saturate(model(Candidates.baseline(question.need()), 0));
    }

    List<Distribution> services() {
        return workers.stream().map(ClusterModel.WorkerModel::service).toList();
    }

    SimulatedPerformance measure(Candidate candidate, double identicalShare) {
        // Where only one copy ever starts, giving all one draw changes nothing but keeps it that of the baseline.
        Policy policy = candidate.policy();
        boolean oneStarts = policy.queuesAtWorkers() && policy.need() == 1 && policy.racingCopies() == 1;
        ClusterModel model = model(candidate, oneStarts ? 1 : identicalShare);
        double capacity = capacityCorrection * saturate(model);
        if (question.ratePerSecond() >= MOST_UTILISATION * capacity) {
            return new SimulatedPerformance(capacity, 0, Optional.empty());
        }
        long[] nanos = new long[question.jobs()];
        CopyCounter copies = new CopyCounter();
        Simulation.Result run = new Simulation(
                        model, load, job -> nanos[(int) job.key().job() - warmupJobs - 1] = job.latencyNanos(), copies)
                .run();
        if (run.gaveUp()) {
            return new SimulatedPerformance(capacity, copies.most, Optional.empty());
        }
        int size = nanos.length / BATCHES;
        List<Double> batches = IntStream.range(0, BATCHES)
                .mapToObj(batch -> question.goal().of(Arrays.copyOfRange(nanos, batch * size, (batch + 1) * size)))
                .toList();
        return new SimulatedPerformance(
                capacity,
                copies.most,
                Optional.of(new SimulatedPerformance.Latency(
                        RunRecorder.summarise(List.of(run.recorder())),
                        question.goal().of(nanos),
                        batches)));
    }

    private ClusterModel model(Candidate candidate, double identicalShare) {
        SchedulerSettings scheduler = new SchedulerSettings(
                candidate.policy(), question.cancellation(), JobCohorts.NONE, candidate.budget(), OptionalInt.empty());
        return new ClusterModel(workers, scheduler, 0).withIdenticalShare(identicalShare);
    }

    /** Under a backlog, where a hedge that does well at the rate may show that a burst would sink it. */
    private double saturate(ClusterModel whole) {
        ClusterModel model = shrink(whole);
        // A backlog that waits at the workers arrives there all at once, and has to turn over first.
        long settling =
                Math.max(model.backlog(), SETTLING_JOBS * model.workers().size());
        Simulation.Result run = new Simulation(
                        model, load.saturated(settling, question.jobs() / 3), job -> {}, SchedulerListener.NONE)
                .run();
        double perSecond = run.limit()
                .filter(limit -> limit.isExceededBy(run.recorder()))
                .map(WorkerDemand.Limit::perSecond)
                .or(() -> run.recorder().throughputPerSecond().map(Estimate::value))
                .orElse(question.capacityPerSecond());
        return perSecond * speed(whole) / speed(model);
    }

    /** Capacity grows in step with the slots, and a few of them settle far sooner than thousands. */
    private ClusterModel shrink(ClusterModel model) {
        int all = workers.size();
        if (all * question.slots() <= SATURATED_SLOTS
                || model.scheduler().policy().needsFixedWorkers()) {
            return model;
        }
        int copies = model.scheduler().policy().queuedCopies();
        int count = Math.min(all, Math.max(copies, SATURATED_SLOTS / copies * copies));
        Slots slots = new Slots(Math.max(1, Math.min(question.slots(), SATURATED_SLOTS / count)));
        List<ClusterModel.WorkerModel> part = IntStream.range(0, count)
                .mapToObj(index -> new ClusterModel.WorkerModel(
                        workers.get(index * all / count).service(), slots))
                .toList();
        return new ClusterModel(part, model.scheduler(), 0).withIdenticalShare(model.identicalShare());
    }

    private static double speed(ClusterModel model) {
        return model.workers().stream()
                .mapToDouble(worker -> worker.slots().count() / worker.service().mean())
                .sum();
    }

    private static final class CopyCounter implements SchedulerListener {
        int most;

        @Override
        public void copyLaunched(Copy copy) {
            most = Math.max(most, copy.job().liveCopies());
        }
    }
}
