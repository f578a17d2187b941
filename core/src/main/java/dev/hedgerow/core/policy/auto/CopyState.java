package dev.hedgerow.core.policy.auto;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import org.jspecify.annotations.Nullable;

/** What the policy knows of one copy. Its link holds an extra copy among the {@link ExtraCopies}. */
final class CopyState extends IntrusiveList.Node<CopyState> {
    final Copy copy;
    final RouteState route;

    final boolean onSlowWorker;
    /** The copies that it found on its worker. */
    final int others;

    long cancelledNanos = Nanos.NEVER;
    /** Whether it was counted among the slots that are about to come free. */
    boolean leaving;

    /** For a copy that has just been launched. */
    CopyState(Copy copy, RouteState route, boolean onSlowWorker) {
        this.copy = copy;
        this.route = route;
        this.onSlowWorker = onSlowWorker;
        others = copy.worker().copyCount() - 1;
    }

    static CopyState of(Copy copy) {
        return copy.note(CopyState.class);
    }

    /** The live copy that was launched last. A job's age, here, is this copy's. */
    static Copy newestLive(Job job) {
        return newestLive(job, null);
    }

    static Copy newestLive(Job job, @Nullable Copy except) {
        Copy newest = null;
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            newest = copy.isLive() && copy != except ? copy : newest;
        }
        return requireNonNull(newest);
    }

    /** Also true of an extra copy, once those before it have failed. */
    boolean isNeeded() {
        return copy.job().missingCopies() >= 0;
    }

    /** From the launch of its job's first copy to its own. */
    long lagNanos() {
        return copy.launchNanos() - requireNonNull(copy.job().firstCopy()).launchNanos();
    }
}
