package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.WorkerCapacity;
import dev.hedgerow.dispatcher.metrics.LiveStats.Pressure;
import dev.hedgerow.dispatcher.metrics.LiveStats.ReplicationTotals;
import dev.hedgerow.dispatcher.metrics.LiveStats.Snapshot;
import dev.hedgerow.dispatcher.pool.RequestCounts;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import org.HdrHistogram.Histogram;

/** Makes one snapshot of a pool for the live page out of those of its event loops, by the same rules as {@link SeriesMerger}. */
public final class SnapshotMerger {
    /** Orders loops by their launched jobs. The decisions that are shown are those of the greatest. */
    public static final Comparator<Snapshot> BY_JOBS =
            Comparator.comparingLong(part -> part.replication().launchedJobs());

    private SnapshotMerger() {}

    public static Snapshot merge(List<Snapshot> parts, boolean hasBackends) {
        Snapshot busiest = Collections.max(parts, BY_JOBS);
        Histogram latencyNanos = LiveStats.newHistogram();
        Map<Status, Long> jobs = new EnumMap<>(Status.class);
        Map<Integer, WorkerSnapshot> workers = new TreeMap<>();
        for (Snapshot part : parts.stream().sorted(BY_JOBS.reversed()).toList()) {
            boolean hasLearned = part.replication().launchedJobs() > 0;
            latencyNanos.add(part.latencyNanos());
            part.jobs().forEach((outcome, count) -> jobs.merge(outcome, count, Long::sum));
            for (WorkerSnapshot worker : part.workers()) {
                workers.merge(worker.number(), worker, (one, other) -> merge(one, other, hasBackends, hasLearned));
            }
        }
        return new Snapshot(
                busiest.atNanos(),
                latencyNanos,
                jobs,
                RequestCounts.sumOf(parts.stream().map(Snapshot::requests).toList()),
                new ReplicationTotals(
                        sum(parts, ReplicationTotals::launchedJobs),
                        sum(parts, ReplicationTotals::copies),
                        sum(parts, ReplicationTotals::wonByExtra),
                        sum(parts, ReplicationTotals::costNanos),
                        sum(parts, ReplicationTotals::loserCostNanos)),
                parts.stream().mapToInt(Snapshot::waitingJobs).sum(),
                parts.stream()
                        .map(Snapshot::pressure)
                        .reduce(SnapshotMerger::merge)
                        .orElseThrow(),
                busiest.budget(),
                busiest.rollout(),
                List.copyOf(workers.values()),
                busiest.decisions());
    }

    private static Pressure merge(Pressure one, Pressure other) {
        return new Pressure(
                one.openJobs() + other.openJobs(),
                one.isLimiting() || other.isLimiting(),
                one.lastRejection().isEmpty() ? other.lastRejection() : one.lastRejection());
    }

    /**
     * Merges a worker as a busier loop sees it with the same worker on another. Each loop learns a capacity in terms of its
     * own copies, so those add up, but a loop that has had no job knows nothing of a backend's.
     */
    private static WorkerSnapshot merge(
            WorkerSnapshot one, WorkerSnapshot other, boolean isBackend, boolean otherHasLearned) {
        int slots = isBackend ? Math.max(one.slots(), other.slots()) : one.slots() + other.slots();
        int copies = one.capacity().copies()
                + (isBackend && !otherHasLearned ? 0 : other.capacity().copies());
        WorkerCapacity.Basis basis =
                Collections.max(List.of(one.capacity().basis(), other.capacity().basis()));
        return new WorkerSnapshot(
                one.number(),
                one.address(),
                one.condition().state().compareTo(other.condition().state()) >= 0 ? one.condition() : other.condition(),
                one.takesCopies() && other.takesCopies(),
                slots,
                copies >= slots ? WorkerCapacity.ofSlots(slots) : new WorkerCapacity(copies, basis),
                isBackend ? one.running() + other.running() : Math.max(one.running(), other.running()),
                isBackend ? one.queued() + other.queued() : Math.max(one.queued(), other.queued()),
                one.busyNanos() + other.busyNanos(),
                Math.min(one.uncheckedNanos(), other.uncheckedNanos()));
    }

    private static long sum(List<Snapshot> parts, ToLongFunction<ReplicationTotals> total) {
        return parts.stream().map(Snapshot::replication).mapToLong(total).sum();
    }
}
