package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.policy.PerWorker;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Worker;
import org.jspecify.annotations.Nullable;

/**
 * Notices a key that has built a queue inside a worker, as it can where a worker has many more slots than cores. Keys take
 * turns only in the dispatcher, so the jobs of other keys need an extra copy to get away from that queue. A key is hot if it has
 * many copies on a worker whose latest answers were overdue. Many copies alone may be long polls, or the load of a large server.
 */
final class HotKeyDetector {
    /** The fewest live copies of a hot key on its worker. */
    private static final int MIN_COPIES = 8;
    /** The number of a worker's latest answers by which it is judged. */
    private static final int RECENT_ANSWERS = 8;

    private static final double MIN_OVERDUE_SHARE = 0.6;
    /** For so long after another key has met its queue, a hot key gets no extra copies. */
    private static final long RESTRAINT_NANOS = Nanos.PER_SECOND;

    /** What a hot key means for one copy. */
    enum Crowding {
        NONE,
        /** Its own key is hot, and is in no other's way. */
        HOT,
        /** Its own key is hot and delays others. An extra copy would spread the overload, and use up the budget that they need. */
        HOT_AND_IN_THE_WAY,
        /** It waits behind another key. Its job gets an extra copy as soon as it is overdue. */
        BEHIND_HOT_KEY
    }

    private static final class WorkerState {
        @Nullable
        JobKey hotKey;

        double overdueShare;
        long restrainedUntilNanos = Long.MIN_VALUE;
    }

    private final PerWorker<WorkerState> states = new PerWorker<>(worker -> new WorkerState());

    /** Judges a copy that has just been launched. */
    Crowding copyLaunched(Copy copy) {
        JobKey key = copy.job().jobKey();
        Worker worker = copy.worker();
        if (key == null || worker.traits().manyServers() || states.of(worker).overdueShare < MIN_OVERDUE_SHARE) {
            return Crowding.NONE;
        }
        WorkerState state = states.of(worker);
        if (worker.liveCopiesOf(key) >= MIN_COPIES) {
            state.hotKey = key;
            return copy.launchNanos() < state.restrainedUntilNanos ? Crowding.HOT_AND_IN_THE_WAY : Crowding.HOT;
        }
        if (state.hotKey == null || worker.liveCopiesOf(state.hotKey) < MIN_COPIES) {
            return Crowding.NONE;
        }
        state.restrainedUntilNanos = copy.launchNanos() + RESTRAINT_NANOS;
        return Crowding.BEHIND_HOT_KEY;
    }

    /** Learns from a copy whose wait for an answer has ended. One that was stopped young says nothing. */
    void observe(AutoCopyState copy) {
        boolean overdue = copy.watchedNanos > copy.kind.latency.overdueNanos();
        if (copy.copy.job().hasKey() && (overdue || copy.answered)) {
            WorkerState state = states.of(copy.copy.worker());
            state.overdueShare += ((overdue ? 1 : 0) - state.overdueShare) / RECENT_ANSWERS;
        }
    }
}
