package dev.hedgerow.core.faults;

import static dev.hedgerow.core.SchedulerFixture.ms;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.schedule.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/**
 * Runs the schedule of one seed: a second of jobs and faults, the end of the faults, and then jobs that must all go
 * well. A subclass supplies one kind of worker, the dispatcher that talks to it, and the faults that only it can have.
 *
 * @param <H> the kind of machine on which the workers run
 */
abstract class FaultSimulation<H extends SimulatedHost> {
    /** What ends a fault that is over as soon as it has happened. */
    static final Runnable NO_REPAIR = () -> {};

    private static final long LONGEST_BRIEF_FAULT_NANOS = ms(400);

    /** The time in which the faults begin and most jobs arrive. */
    private static final long FAULT_PHASE_NANOS = ms(1000);
    /**
     * When a lasting fault ends at the latest. That is after the ample timeout of every job of the fault phase, even of one
     * that a paused dispatcher reads late.
     */
    private static final long LASTING_FAULT_END_NANOS =
            FAULT_PHASE_NANOS + LONGEST_BRIEF_FAULT_NANOS + FaultPlan.AMPLE_TIMEOUT_NANOS + ms(100);
    /** How long the cluster gets to recover. It is above the longest back-off. */
    private static final long CONVERGENCE_NANOS = ms(35_000);

    final EventQueue time = new EventQueue();
    final SplittableRandom random;
    final FaultPlan plan;
    final InvariantChecker checker;
    final List<H> hosts = new ArrayList<>();

    private final List<DispatcherNode> dispatchers = new ArrayList<>();
    private final List<Runnable> lastingRepairs = new ArrayList<>();

    /** Draws the plan. The run will count in {@code coverage} how often each kind of event happens. */
    FaultSimulation(long seed, boolean hasBackends, Map<String, Integer> coverage) {
        random = new SplittableRandom(seed);
        plan = new FaultPlan(random.split(), hasBackends, seed >= FaultPlan.FIRST_SEED_WITH_KEYS);
        checker = new InvariantChecker(time, plan, coverage);
    }

    abstract H newHost(int number, NetworkPath network);

    abstract DispatcherNode newDispatcher();

    /** The faults from which this schedule draws. Their order is part of what a seed means. */
    abstract List<Fault> faults();

    /** Begins a fault that only this kind of worker can have, and returns what ends it. */
    abstract Runnable beginOwnFault(Fault fault, H host);

    JobRequest nextJob(boolean inFaultPhase) {
        return plan.nextJob(inFaultPhase);
    }

    /** Runs the schedule, and throws an {@link AssertionError} if an invariant is broken. */
    final void run() {
        for (int number = 1; number <= FaultPlan.WORKERS; number++) {
            hosts.add(newHost(number, new NetworkPath(time, random)));
        }
        for (int count = 1 + random.nextInt(2); count > 0; count--) {
            dispatchers.add(newDispatcher());
        }
        String policy = plan.settings.policy().getClass().getSimpleName().replace("Policy", "");
        checker.count(policy);
        plan.settings.replicas().ifPresent(count -> checker.count(policy + " with replicas"));
        if (plan.settings.policy() instanceof ForkPolicy fork) {
            checker.count(fork.placement().name());
            checker.count("chance " + fork.chance());
        }
        runFaults();
        awaitRecovery();
        runSoundJobs();
    }

    private void runFaults() {
        random.longs(80, 0, FAULT_PHASE_NANOS).forEach(atNanos -> time.at(atNanos, () -> submit(true)));
        random.longs(1 + random.nextInt(8), 0, FAULT_PHASE_NANOS)
                .forEach(atNanos -> time.at(atNanos, this::injectFault));
        // Every brief fault is over by then, and a paused dispatcher has read its jobs.
        time.runFor(FAULT_PHASE_NANOS + LONGEST_BRIEF_FAULT_NANOS + ms(100));
        time.runUntil(checker::allJobsSettled, LASTING_FAULT_END_NANOS);
        lastingRepairs.forEach(Runnable::run);
    }

    private void awaitRecovery() {
        BooleanSupplier recovered =
                () -> checker.allJobsSettled() && dispatchers.stream().allMatch(DispatcherNode::hasRecovered);
        converge("the workers did not all come back", recovered);
        // What was on its way when the faults ended may still cost a connection.
        time.runFor(ms(300));
        converge("the workers did not stay", recovered);
        checker.forgetFaults();
    }

    /** Runs jobs for which no fault is an excuse, and then requires that no copy is left anywhere. */
    private void runSoundJobs() {
        for (int job = 0; job < 10; job++) {
            submit(false);
            time.runFor(ms(1));
            converge("a job after the faults got no outcome", checker::allJobsSettled);
        }
        converge(
                "copies were left behind",
                () -> dispatchers.stream().allMatch(node -> node.allWorkers(worker -> worker.copiesPerSlot() == 0))
                        && hosts.stream().allMatch(host -> host.copiesHeld() == 0));
        checker.requireAllReleased();
    }

    private void converge(String otherwise, BooleanSupplier condition) {
        checker.require(time.runUntil(condition, time.nowNanos() + CONVERGENCE_NANOS), otherwise);
    }

    /** Submits a job to any dispatcher. In the fault phase, one client in ten leaves. */
    private void submit(boolean inFaultPhase) {
        DispatcherNode dispatcher = dispatchers.get(random.nextInt(dispatchers.size()));
        JobRequest request = nextJob(inFaultPhase);
        dispatcher.post(() -> {
            checker.submitted(request, dispatcher);
            Job job = dispatcher.scheduler.submit(
                    request, Job.COMMON_KIND, plan.keyOf(request), false, this, time.nowNanos());
            if (inFaultPhase && random.nextInt(10) == 0) {
                long stayNanos = random.nextLong(random.nextBoolean() ? ms(10) : ms(100));
                dispatcher.postAfter(stayNanos, () -> leave(dispatcher, job));
            }
        });
    }

    /** Lets the job's client reset its connection, or close its sending side and perhaps still read. */
    private void leave(DispatcherNode dispatcher, Job job) {
        if (random.nextBoolean()) {
            checker.aborted(job.request());
            dispatcher.scheduler.abort(job, time.nowNanos());
        } else {
            checker.clientClosed(job.request());
            dispatcher.scheduler.clientClosed(job, time.nowNanos());
        }
    }

    /** Draws a fault, its victim and its length, begins it, and arranges for its end. */
    private void injectFault() {
        Fault fault = faults().get(random.nextInt(faults().size()));
        checker.count(fault.name());
        H host = hosts.get(random.nextInt(hosts.size()));
        boolean lasting = fault.scope.mayLast() && random.nextInt(4) == 0;
        long endNanos =
                lasting ? LASTING_FAULT_END_NANOS : time.nowNanos() + random.nextLong(LONGEST_BRIEF_FAULT_NANOS);
        if (fault.scope != Fault.Scope.NO_EXCUSE) {
            checker.faultBegan(fault.scope.affectsAllWorkers() ? InvariantChecker.ALL_WORKERS : host.number, endNanos);
        }
        Runnable repair = begin(fault, host, random.nextInt(dispatchers.size()));
        if (lasting) {
            lastingRepairs.add(repair);
        } else {
            time.at(endNanos, repair);
        }
    }

    /** Begins the fault, and returns what ends it. */
    private Runnable begin(Fault fault, H host, int dispatcherIndex) {
        DispatcherNode dispatcher = dispatchers.get(dispatcherIndex);
        return switch (fault) {
            case CRASH, POWER_LOSS -> {
                host.crash(fault == Fault.CRASH);
                yield host::restart;
            }
            case PAUSE, DISPATCHER_PAUSE -> {
                SimulatedNode node = fault == Fault.PAUSE ? host.process() : dispatcher;
                node.pause();
                yield node::resume;
            }
            case PARTITION -> {
                host.network.partition();
                yield host.network::heal;
            }
            case FAILING -> {
                host.failingFaults++;
                yield () -> host.failingFaults--;
            }
            case DELAY -> {
                long lagNanos = random.nextLong(ms(100));
                host.network.addLag(lagNanos);
                yield () -> host.network.addLag(-lagNanos);
            }
            case DISPATCHER_CRASH -> {
                dispatcher.crash();
                checker.dispatcherCrashed(dispatcher);
                dispatchers.set(dispatcherIndex, newDispatcher());
                yield NO_REPAIR;
            }
            case NEW_LIMITS -> {
                dispatcher.post(
                        () -> dispatcher.setLimits(plan.drawBudget(), plan.drawRetryBudget(), plan.drawRollout()));
                yield NO_REPAIR;
            }
            default -> beginOwnFault(fault, host);
        };
    }
}
