package dev.hedgerow.core.faults;

import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.RetryCause;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.Worker;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * A simulated dispatcher process, which runs the real {@link Scheduler}. A subclass carries its effects to one kind of
 * worker.
 */
abstract class DispatcherNode extends SimulatedNode implements SchedulerEffects, SchedulerListener {
    final Scheduler scheduler;
    final InvariantChecker checker;
    /** What backends have had from this dispatcher. Worker processes report nothing to it. */
    final LoadLedger load;
    /** The numbers of the workers that the scenario lists. */
    List<Integer> listed = IntStream.rangeClosed(1, FaultPlan.WORKERS).boxed().toList();

    DispatcherNode(EventQueue time, SchedulerSettings settings, InvariantChecker checker) {
        super(time);
        this.checker = checker;
        load = new LoadLedger(time, settings, checker);
        scheduler = new Scheduler(settings, this, this);
        for (Worker worker : listedWorkers()) {
            worker.setName("w" + worker.number());
            worker.setTraits(checker.plan.traits.get(worker.number() - 1));
        }
        scheduler.workersListed(listed, time.nowNanos());
    }

    final List<Worker> listedWorkers() {
        return listed.stream().map(scheduler.fleet()::worker).toList();
    }

    @Override
    public void copyLaunched(Copy copy) {
        PlacementChecker.check(copy, checker.historyOf(copy.job().request()), checker);
    }

    /** Kills the process. */
    abstract void crash();

    /** Whether the dispatcher has got over the faults, so that a new job must go well. */
    boolean hasRecovered() {
        return allWorkers(Worker::isReady);
    }

    final void setLimits(double budget, double retryBudget, double rollout) {
        load.budgetsChanged(budget, retryBudget);
        scheduler.limitReplication(budget, rollout);
        scheduler.limitRetries(retryBudget);
    }

    final boolean allWorkers(Predicate<Worker> test) {
        for (int number = 1; number <= FaultPlan.WORKERS; number++) {
            if (!test.test(scheduler.fleet().worker(number))) {
                return false;
            }
        }
        return true;
    }

    @Override
    long step() {
        scheduler.decide(time.nowNanos());
        return scheduler.nextDeadlineNanos();
    }

    @Override
    public void reply(Job job) {
        checker.replied(job.request(), job.outcome());
    }

    @Override
    public void jobRetried(Job job, RetryCause cause) {
        checker.count("retried for " + cause);
    }

    @Override
    public void retryDenied(Job job) {
        checker.count("retry denied");
    }

    @Override
    public void workerTakenOut(Worker worker, long awayNanos) {
        checker.workerTakenOut(scheduler.fleet().ready().size());
    }
}
