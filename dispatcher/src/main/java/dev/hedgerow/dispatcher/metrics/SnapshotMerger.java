package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.core.Status;
import dev.hedgerow.dispatcher.metrics.LiveStats.ReplicationTotals;
import dev.hedgerow.dispatcher.metrics.LiveStats.Snapshot;
import dev.hedgerow.dispatcher.metrics.LiveStats.WorkerSnapshot;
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
        for (Snapshot part : parts) {
            latencyNanos.add(part.latencyNanos());
            part.jobs().forEach((outcome, count) -> jobs.merge(outcome, count, Long::sum));
            for (WorkerSnapshot worker : part.workers()) {
                workers.merge(worker.number(), worker, (one, other) -> merge(one, other, hasBackends));
            }
        }
        return new Snapshot(
                busiest.atNanos(),
                latencyNanos,
                jobs,
                new ReplicationTotals(
                        sum(parts, ReplicationTotals::launchedJobs),
                        sum(parts, ReplicationTotals::copies),
                        sum(parts, ReplicationTotals::wonByExtra),
                        sum(parts, ReplicationTotals::costNanos),
                        sum(parts, ReplicationTotals::loserCostNanos)),
                parts.stream().mapToInt(Snapshot::waitingJobs).sum(),
                busiest.budget(),
                busiest.rollout(),
                List.copyOf(workers.values()),
                busiest.decisions());
    }

    private static WorkerSnapshot merge(WorkerSnapshot one, WorkerSnapshot other, boolean isBackend) {
        return new WorkerSnapshot(
                one.number(),
                one.address(),
                one.state().compareTo(other.state()) >= 0 ? one.state() : other.state(),
                isBackend ? Math.max(one.slots(), other.slots()) : one.slots() + other.slots(),
                isBackend ? one.running() + other.running() : Math.max(one.running(), other.running()),
                isBackend ? one.queued() + other.queued() : Math.max(one.queued(), other.queued()),
                one.busyNanos() + other.busyNanos());
    }

    private static long sum(List<Snapshot> parts, ToLongFunction<ReplicationTotals> total) {
        return parts.stream().map(Snapshot::replication).mapToLong(total).sum();
    }
}
