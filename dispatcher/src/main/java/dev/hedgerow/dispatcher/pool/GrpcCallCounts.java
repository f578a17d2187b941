package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.wire.GrpcStatus;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/**
 * Counts a pool's gRPC calls by the status that their clients got. The counts of jobs cannot show that, because a job is
 * complete once a copy has won, however its call then ends. Only the event loop calls it.
 */
public final class GrpcCallCounts {
    private final Map<GrpcStatus, LongAdder> counts = new EnumMap<>(GrpcStatus.class);

    public void callEnded(GrpcStatus status) {
        counts.computeIfAbsent(status, key -> new LongAdder()).increment();
    }

    public long of(GrpcStatus status) {
        LongAdder count = counts.get(status);
        return count == null ? 0 : count.sum();
    }
}
