package dev.hedgerow.core.faults;

import dev.hedgerow.core.ExpectedOrder;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Worker;
import java.util.List;

/** Checks where a job's first copy goes, given the workers that its dispatcher holds to be healthy. */
final class PlacementChecker {
    private PlacementChecker() {}

    static void check(Copy copy, JobHistory history, InvariantChecker checker) {
        Worker chosen = copy.worker();
        if (copy.number() > 1 || history.need() > 1) {
            return;
        }
        List<Worker> allowed = history.dispatcher.listedWorkers().stream()
                .filter(worker -> history.allows(worker.number()))
                .toList();
        if (chosen.traits().backup()) {
            checker.count("first copy on a backup");
            history.require(
                    allowed.stream().allMatch(worker -> worker.traits().backup() || !isHealthy(worker)),
                    "a backup got a first copy while another worker was up");
        }
        JobKey key = checker.plan.keyOf(history.job);
        if (key != null) {
            List<Worker> order = ExpectedOrder.of(key, Integer.MAX_VALUE, allowed);
            List<Worker> passed = order.subList(0, order.indexOf(chosen));
            checker.count(passed.isEmpty() ? "key on its first worker" : "key on a later worker");
            for (Worker worker : passed) {
                if (isHealthy(worker)) {
                    checker.count("key passed a stalled worker");
                    history.require(mayPassStalled(history, worker), "a key passed a healthy worker");
                }
            }
        }
    }

    /** Whether the job may run twice, and {@code auto} has found the worker stalled with every slot taken. */
    private static boolean mayPassStalled(JobHistory history, Worker worker) {
        return history.job.repeatable() && worker.isPassedOver() && worker.copyCount() >= worker.slots();
    }

    private static boolean isHealthy(Worker worker) {
        return worker.isReady() && !worker.isUsedLast();
    }
}
