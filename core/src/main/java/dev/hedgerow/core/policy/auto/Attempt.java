package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.collect.Chain;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** What the policy knows of one copy. An extra copy is linked among those that may be dropped. */
final class Attempt extends Chain.Link<Attempt> {
    static final Comparator<Attempt> NEWEST_FIRST = (a, b) -> Long.compare(b.copy.id(), a.copy.id());

    final Copy copy;
    final Route route;
    /** Whether the job could have done without it. */
    final boolean extra;

    final boolean onSlowWorker;
    /** The copies that its worker held already. */
    final int others;

    long endNanos;
    boolean cancelled;
    /** It was counted among the slots that are about to come free. */
    boolean leaving;
    /** It lost, but runs on, so its full time is yet to be seen. */
    boolean runsOn;

    Attempt(Copy copy, Route route, boolean extra, boolean onSlowWorker) {
        this.copy = copy;
        this.route = route;
        this.extra = extra;
        this.onSlowWorker = onSlowWorker;
        others = copy.worker().copyCount() - 1;
    }

    static Attempt of(Copy copy) {
        return copy.note(Attempt.class);
    }

    /** The job's live copy that was launched last, but for one. */
    static @Nullable Copy newestLive(Job job, @Nullable Copy except) {
        Copy newest = null;
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            newest = copy.isLive() && copy != except ? copy : newest;
        }
        return newest;
    }
}
