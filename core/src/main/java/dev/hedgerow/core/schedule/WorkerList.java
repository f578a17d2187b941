package dev.hedgerow.core.schedule;

import java.util.List;
import java.util.function.Predicate;

/**
 * The workers that a driver has listed, whatever their state, with their names and traits as they were at that time.
 *
 * @param regular the workers that are not backups, in order of number
 * @param backups the others, in order of number
 */
record WorkerList(RendezvousHash regular, RendezvousHash backups) {
    static WorkerList of(List<Worker> workers) {
        Predicate<Worker> isBackup = worker -> worker.traits().backup();
        return new WorkerList(
                new RendezvousHash(workers.stream().filter(isBackup.negate()).toList()),
                new RendezvousHash(workers.stream().filter(isBackup).toList()));
    }

    int size() {
        return regular.size() + backups.size();
    }

    /** Returns the list of those workers that pass the test. */
    WorkerList filter(Predicate<Worker> test) {
        return new WorkerList(regular.filter(test), backups.filter(test));
    }
}
