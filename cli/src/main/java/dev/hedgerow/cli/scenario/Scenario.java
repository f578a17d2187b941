package dev.hedgerow.cli.scenario;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Reach;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.Load;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.dispatcher.ProcessTarget;
import dev.hedgerow.dispatcher.WorkerTarget;
import dev.hedgerow.dispatcher.http.BackendTarget;
import dev.hedgerow.dispatcher.http.HttpSettings;
import dev.hedgerow.lab.simulate.Model;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Url;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One point of a study, checked and ready to run.
 *
 * @param workers in order of number
 * @param notes warnings that belong in its result
 */
public record Scenario(
        List<WorkerSpec> workers,
        SchedulerSettings scheduler,
        Load load,
        int repeats,
        long networkDelayNanos,
        HttpSettings http,
        List<String> notes) {
    private static final int LEAST_BACKLOG = 1000;
    private static final int MOST_BACKLOG = 50_000;
    private static final int BACKLOG_PER_SLOT = 50;

    /**
     * Without an address it is yet to be started. With one, it keeps its own slots or service where these are null.
     *
     * @param url null unless it is an HTTP backend, which always has an address and slots
     */
    public record WorkerSpec(
            @Nullable Address address,
            @Nullable Slots slots,
            @Nullable Distribution service,
            @Nullable Url url) {
        public Slots slotsOrOne() {
            return slots == null ? new Slots(1) : slots;
        }
    }

    /** Smaller than a simulation's, because what is left at the end has to be cancelled or served in real time. */
    public int liveBacklog() {
        long slots = workers.stream()
                .mapToLong(worker -> worker.slotsOrOne().count())
                .sum();
        return (int) Math.max(LEAST_BACKLOG, Math.min(MOST_BACKLOG, BACKLOG_PER_SLOT * slots));
    }

    /** Either all workers are HTTP backends or none is. */
    public boolean hasBackends() {
        return workers.get(0).url != null;
    }

    /** How many workers have no address. */
    public int localWorkers() {
        return (int) workers.stream().filter(worker -> worker.address == null).count();
    }

    /** The workers without an address take the given ones, in order. */
    public List<WorkerTarget> targets(List<Address> addresses) {
        Reach reach = scheduler.cancellation().reach();
        Iterator<Address> next = addresses.iterator();
        return workers.stream()
                .<WorkerTarget>map(worker -> worker.url != null
                        ? new BackendTarget(worker.url, worker.slotsOrOne().count(), reach, http)
                        : new ProcessTarget(
                                worker.address == null ? next.next() : worker.address,
                                new Frame.Setup(worker.slots, worker.service, reach)))
                .toList();
    }

    /** Only for a scenario that was read for {@link Use#SIMULATE}. */
    public Model model() {
        return new Model(
                workers.stream()
                        .map(worker -> new Model.WorkerModel(requireNonNull(worker.service), worker.slotsOrOne()))
                        .toList(),
                scheduler,
                networkDelayNanos);
    }
}
