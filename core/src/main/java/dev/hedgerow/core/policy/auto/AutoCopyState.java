package dev.hedgerow.core.policy.auto;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import org.jspecify.annotations.Nullable;

/**
 * What the policy knows of one copy. As a list node, it holds a live extra copy's place among the {@link ExtraCopies}, and a
 * cancelled copy's among those that are leaving.
 */
final class AutoCopyState extends IntrusiveList.Node<AutoCopyState> {
    final Copy copy;
    final AutoKindState kind;

    /** The condition of its worker when it was launched. */
    final WorkerCondition condition;
    /** How many copies its worker already held when it was launched. */
    final int otherCopies;

    /** The model that judges whether its job needs a copy after this one, or null if the job may have none. */
    @Nullable
    HedgeModel nextCopyModel;
    /** The race that an extra copy was launched into. It is null for any other copy. */
    @Nullable
    HedgeRace raceAsExtra;
    /** The race against the extra copy that was last launched to beat this one, if any. */
    @Nullable
    HedgeRace raceAsRival;

    /** Whether it waits inside its worker because of a hot key. Its lateness is then no sign that the pool is congested. */
    final HotKeyDetector.Crowding crowding;

    /** Whether its kind's {@link CopySampler} has picked it to be learned from. A race is learned from in any case. */
    boolean isSampled;

    /** For how long it went without an answer. That is {@link Nanos#NEVER} until it is known, and for a copy that failed. */
    long watchedNanos = Nanos.NEVER;
    /** Whether that time ended with an answer. */
    boolean answered;

    /** When it was cancelled, or {@link Nanos#NEVER}. */
    long cancelledNanos = Nanos.NEVER;
    /** Whether it has answered or failed, and keeps its slot until the rest of its response has been read. */
    boolean responding;

    /** Creates the state of a copy that has just been launched. */
    AutoCopyState(Copy copy, AutoKindState kind, WorkerCondition condition, HotKeyDetector.Crowding crowding) {
        this.crowding = crowding;
        this.copy = copy;
        this.kind = kind;
        this.condition = condition;
        otherCopies = copy.worker().copyCount() - 1;
    }

    static AutoCopyState of(Copy copy) {
        return copy.note(AutoCopyState.class);
    }

    /** Returns the job's live copy that was launched last. In this package, a job's age is the age of that copy. */
    static Copy newestLive(Job job) {
        return newestLive(job, null);
    }

    /** Returns the job's newest live copy other than the given one. There must be one. */
    static Copy newestLive(Job job, @Nullable Copy except) {
        Copy newest = null;
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            newest = copy.isLive() && copy != except ? copy : newest;
        }
        return requireNonNull(newest);
    }

    /** Whether its job has no copy to spare. An extra copy becomes needed once those before it have failed. */
    boolean isNeeded() {
        return copy.job().missingCopies() >= 0;
    }

    /** Returns 1 if it answered by this age, or else 0. */
    int answersBy(long ageNanos) {
        return answered && watchedNanos <= ageNanos ? 1 : 0;
    }

    /** The time from the launch of its job's first copy to its own launch. */
    long lagNanos() {
        return copy.awaitedSinceNanos() - requireNonNull(copy.job().firstCopy()).awaitedSinceNanos();
    }
}
