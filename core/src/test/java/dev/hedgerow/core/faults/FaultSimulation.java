package dev.hedgerow.core.faults;

import static dev.hedgerow.core.SchedulerFixture.ms;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/** One schedule: a second of jobs and faults, the end of the faults, and then jobs that must all go well. */
final class FaultSimulation {
    private static final long STORM_NANOS = ms(1000);
    /** A lasting fault outlives the ample timeout of every job of the storm. */
    private static final long LASTING_NANOS = STORM_NANOS + FaultPlan.AMPLE_NANOS + ms(100);
    /** Above the longest back-off. */
    private static final long CONVERGENCE_NANOS = ms(35_000);

    enum Fault {
        CRASH,
        POWER_LOSS,
        PAUSE,
        PARTITION,
        FAILING,
        DELAY,
        DRAIN,
        DISPATCHER_PAUSE,
        DISPATCHER_CRASH,
        NEW_LIMITS
    }

    private final EventQueue time = new EventQueue();
    private final SplittableRandom random;
    private final Map<String, Integer> seen;
    private final FaultPlan plan;
    private final InvariantChecker ledger;
    private final List<WorkerNode.Site> sites = new ArrayList<>();
    private final List<DispatcherNode> dispatchers = new ArrayList<>();
    private final List<Runnable> lastingCures = new ArrayList<>();

    FaultSimulation(long seed, Map<String, Integer> seen) {
        this.seen = seen;
        random = new SplittableRandom(seed);
        plan = new FaultPlan(random.split());
        ledger = new InvariantChecker(time, plan, seen);
        for (int number = 1; number <= FaultPlan.WORKERS; number++) {
            WorkerNode.Site site = new WorkerNode.Site(number, plan.slots, new SimulatedConnection(time, random));
            site.node = new WorkerNode(time, site, ledger);
            sites.add(site);
        }
        for (int count = 1 + random.nextInt(2); count > 0; count--) {
            dispatchers.add(new DispatcherNode(time, plan.settings, sites, ledger));
        }
        seen.merge(plan.settings.policy().getClass().getSimpleName().replace("Policy", ""), 1, Integer::sum);
    }

    void run() {
        random.longs(80, 0, STORM_NANOS).forEach(atNanos -> time.at(atNanos, () -> submit(true)));
        random.longs(1 + random.nextInt(8), 0, STORM_NANOS).forEach(atNanos -> time.at(atNanos, this::strike));
        // Every passing fault is over by then, and a paused dispatcher has read its jobs.
        time.runUntil(() -> false, STORM_NANOS + ms(500));
        time.runUntil(ledger::isSettled, LASTING_NANOS);
        lastingCures.forEach(Runnable::run);

        converge("the workers did not all come back", () -> ledger.isSettled() && allWorkers(Worker::isReady));
        // What was on its way when the faults ended may still cost a connection.
        time.runUntil(() -> false, time.now() + ms(300));
        converge("the workers did not stay", () -> ledger.isSettled() && allWorkers(Worker::isReady));
        ledger.calm();
        for (int job = 0; job < 10; job++) {
            submit(false);
            time.runUntil(() -> false, time.now() + ms(1));
            converge("a job after the faults got no outcome", ledger::isSettled);
        }
        converge(
                "copies were left behind",
                () -> allWorkers(worker -> worker.copiesPerSlot() == 0)
                        && sites.stream().allMatch(site -> site.node.copiesHeld() == 0));
        ledger.requireAllReleased();
    }

    private void converge(String otherwise, BooleanSupplier condition) {
        if (!time.runUntil(condition, time.now() + CONVERGENCE_NANOS)) {
            throw new AssertionError(otherwise + ": " + plan.settings);
        }
    }

    private boolean allWorkers(Predicate<Worker> test) {
        for (DispatcherNode dispatcher : dispatchers) {
            for (int number = 1; number <= FaultPlan.WORKERS; number++) {
                if (!test.test(dispatcher.scheduler.fleet().worker(number))) {
                    return false;
                }
            }
        }
        return true;
    }

    private void submit(boolean inStorm) {
        DispatcherNode dispatcher = dispatchers.get(random.nextInt(dispatchers.size()));
        JobRequest request = plan.nextJob(inStorm);
        dispatcher.post(() -> {
            ledger.submitted(request, dispatcher);
            Job job = dispatcher.scheduler.submit(request, this, time.now());
            if (inStorm && random.nextInt(20) == 0) {
                time.at(
                        time.now() + random.nextLong(ms(10)),
                        () -> dispatcher.post(() -> {
                            ledger.aborted(request);
                            dispatcher.scheduler.abort(job, time.now());
                        }));
            }
        });
    }

    private void strike() {
        Fault fault = Fault.values()[random.nextInt(Fault.values().length)];
        seen.merge(fault.name(), 1, Integer::sum);
        WorkerNode.Site site = sites.get(random.nextInt(sites.size()));
        boolean lasting = fault.compareTo(Fault.DELAY) < 0 && random.nextInt(4) == 0;
        long endNanos = lasting ? LASTING_NANOS : time.now() + random.nextLong(ms(400));
        if (fault.compareTo(Fault.DISPATCHER_CRASH) < 0) {
            ledger.troubled(fault == Fault.DISPATCHER_PAUSE ? 0 : site.number, endNanos);
        }
        Runnable cure = inflict(fault, site, random.nextInt(dispatchers.size()));
        if (lasting) {
            lastingCures.add(cure);
        } else {
            time.at(endNanos, cure);
        }
    }

    /** Returns what ends the fault. */
    private Runnable inflict(Fault fault, WorkerNode.Site site, int dispatcherIndex) {
        WorkerNode worker = site.node;
        DispatcherNode dispatcher = dispatchers.get(dispatcherIndex);
        return switch (fault) {
            case CRASH, POWER_LOSS -> {
                worker.crash(fault == Fault.CRASH);
                yield () -> restart(site);
            }
            case PAUSE, DISPATCHER_PAUSE -> {
                SimulatedNode node = fault == Fault.PAUSE ? worker : dispatcher;
                node.pause();
                yield node::resume;
            }
            case PARTITION -> {
                site.wire.cut();
                yield site.wire::mend;
            }
            case FAILING -> {
                site.failing++;
                yield () -> site.failing--;
            }
            case DELAY -> {
                long lagNanos = random.nextLong(ms(100));
                site.wire.lag(lagNanos);
                yield () -> site.wire.lag(-lagNanos);
            }
            case DRAIN -> {
                worker.post(worker::drain);
                yield () -> {
                    worker.crash(true);
                    restart(site);
                };
            }
            case DISPATCHER_CRASH -> {
                dispatcher.crash();
                ledger.crashed(dispatcher);
                dispatchers.set(dispatcherIndex, new DispatcherNode(time, plan.settings, sites, ledger));
                yield () -> {};
            }
            case NEW_LIMITS -> {
                dispatcher.post(() -> dispatcher.scheduler.limitReplication(plan.budget(), plan.rollout()));
                yield () -> {};
            }
        };
    }

    private void restart(WorkerNode.Site site) {
        if (!site.node.isAlive()) {
            site.node = new WorkerNode(time, site, ledger);
        }
    }
}
