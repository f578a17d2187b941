package dev.hedgerow.wire;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.annotation.Internal;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.Sharing;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SpellKind;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One message of Hedgerow's TCP protocol. {@code docs/reference/protocol.md} gives the bytes and the order in which they may
 * come.
 */
@Internal
public sealed interface Frame {
    /** The kind of process at one end of a connection. */
    enum Role {
        CLIENT,
        DISPATCHER,
        WORKER
    }

    /** A capability or habit that a side declares in its greeting. */
    enum Trait {
        /** The dispatcher honours a job's own terms. One without this trait would silently ignore them. */
        TERMS,
        /** The client sends pings, so its silence means that it is gone. */
        PINGS,
        /** The worker does real work, and so ignores the slots and service time in {@link Setup}. */
        REAL_WORK,
        /** A cancel cannot be relied on to stop the worker's running copies. */
        UNINTERRUPTIBLE,
        /** The dispatcher knows its workers by name. One without this trait would silently ignore a job's names. */
        NAMES,
        /** The worker follows the sharing and spells in {@link Setup}. One without this trait would silently ignore them. */
        SHARING_AND_SPELLS,
        /** The dispatcher places a job by its key. One without this trait would silently ignore the key. */
        KEYS
    }

    /** The copies that a worker holds, for all its dispatchers together. */
    record Occupancy(int running, int queued) {
        public static final Occupancy NONE = new Occupancy(0, 0);
    }

    /** A frame that a worker sends. Each carries the worker's current occupancy. */
    sealed interface Report extends Frame {
        Occupancy occupancy();
    }

    /** A frame that a worker sends about one copy. */
    sealed interface CopyReport extends Report {
        long copyId();
    }

    /** The first frame in each direction. Only a worker has slots, and only the side that dials has a token. */
    record Hello(Role role, int slots, Occupancy occupancy, Set<Trait> traits, String token) implements Report {
        public Hello(Role role) {
            this(role, 0, Occupancy.NONE);
        }

        public Hello(Role role, int slots, Occupancy occupancy) {
            this(role, slots, occupancy, role == Role.DISPATCHER ? Set.of(Trait.TERMS) : Set.of(), "");
        }

        public Hello withTraits(Set<Trait> others) {
            return new Hello(role, slots, occupancy, others, token);
        }

        public boolean has(Trait trait) {
            return traits.contains(trait);
        }

        Hello withToken(String secret) {
            return new Hello(role, slots, occupancy, traits, secret);
        }

        /** Describes the greeting without its token, which must not reach a log. */
        @Override
        public String toString() {
            return "Hello[" + role + ", " + slots + " slots, " + occupancy + ", " + traits + "]";
        }
    }

    /** Turns a peer away. It comes in place of a greeting, and the connection then closes. */
    record Refuse(String reason) implements Frame {}

    /**
     * Gives a dispatcher a job, under an id that the client chooses.
     *
     * @param workerNames the names of the workers that may serve it, in place of numbers in its terms; empty for all
     * @param namesAnswers whether the reply is to name the worker of each answer
     * @param key the key that places the job, or null
     */
    record Submit(
            long jobId,
            JobRequest request,
            List<String> workerNames,
            boolean namesAnswers,
            @Nullable JobKey key) implements Frame {
        /** Looking names up takes the dispatcher's event loop, so their number is limited. */
        static final int MAX_WORKER_NAMES = 1000;

        public Submit {
            if (workerNames.size() > MAX_WORKER_NAMES) {
                throw new IllegalArgumentException("a job names more than " + MAX_WORKER_NAMES + " workers");
            }
            if (!workerNames.isEmpty() && !request.terms().workers().isEmpty()) {
                throw new IllegalArgumentException("a job lists its workers both by number and by name");
            }
        }

        public Submit(long jobId, JobRequest request) {
            this(jobId, request, List.of(), false);
        }

        public Submit(long jobId, JobRequest request, List<String> workerNames, boolean namesAnswers) {
            this(jobId, request, workerNames, namesAnswers, null);
        }

        /** Returns whether only a dispatcher with {@link Trait#NAMES} would understand it. */
        boolean usesNames() {
            return namesAnswers || !workerNames.isEmpty();
        }
    }

    /** Tells a dispatcher that the client no longer wants a job. */
    record Abort(long jobId) implements Frame {}

    /**
     * Tells a client how its job ended.
     *
     * @param workerNames the name of each answer's worker if the client asked for them, and otherwise empty
     */
    record Reply(long jobId, Outcome outcome, List<String> workerNames) implements Frame {
        public Reply {
            if (!workerNames.isEmpty()
                    && workerNames.size() != outcome.answers().size()) {
                throw new IllegalArgumentException(
                        "a reply has " + outcome.answers().size() + " answers, but " + workerNames.size() + " names");
            }
        }

        public Reply(long jobId, Outcome outcome) {
            this(jobId, outcome, List.of());
        }
    }

    /**
     * Replaces a synthetic worker's own settings for as long as the connection lasts. Null leaves a setting as it is.
     *
     * @param reach how far this dispatcher's cancels reach; real work is preempted only if they reach running copies
     * @param sharing how the cores of {@code slots} are divided. It means nothing without those
     * @param spells how the worker pauses or slows down, once {@link StartSpells} has come
     */
    record Setup(
            @Nullable Slots slots,
            @Nullable Distribution service,
            CancelReach reach,
            Sharing sharing,
            List<SpellKind> spells)
            implements Frame {
        public Setup(@Nullable Slots slots, @Nullable Distribution service, CancelReach reach, Sharing sharing) {
            this(slots, service, reach, sharing, List.of());
        }

        public Setup(@Nullable Slots slots, @Nullable Distribution service, CancelReach reach) {
            this(slots, service, reach, Sharing.IN_ORDER);
        }

        public Setup(@Nullable Slots slots, @Nullable Distribution service) {
            this(slots, service, CancelReach.RUNNING);
        }
    }

    /**
     * Starts the spells of {@link Setup}. It is a frame of its own because they count from the dispatcher's first job,
     * which should not have to wait for their distributions to be sent and decoded.
     *
     * @param seed the seed of that job's key
     * @param workerNumber the worker's number in the dispatcher, which gives it other spells than its neighbours
     * @param elapsedNanos how long ago that job came
     */
    record StartSpells(long seed, int workerNumber, long elapsedNanos) implements Frame {}

    /**
     * Puts a copy of a job in a worker's queue.
     *
     * @param copyNumber which of the job's copies this is, and so which synthetic service time it draws
     * @param level its priority; higher levels are served first
     */
    record Launch(long copyId, int copyNumber, int level, JobRequest request) implements Frame {}

    /**
     * Tells a worker that a copy is no longer wanted.
     *
     * @param reach whether this may remove a queued copy, and stop a running one too
     * @param delayNanos how long a stopped copy keeps its slot
     */
    record Cancel(long copyId, CancelReach reach, long delayNanos) implements Frame {}

    /** Tells a worker that if this copy answers, it keeps its slot for the delay before it is released. */
    record Hold(long copyId, long delayNanos) implements Frame {}

    /** Asks for a {@link Pong} with the same token, as a sign of life. */
    record Ping(long token) implements Frame {}

    /** Answers a {@link Ping}. */
    record Pong(Occupancy occupancy, long token) implements Report {}

    /** Tells a dispatcher that its share of the worker's slots has changed. */
    record Share(Occupancy occupancy, int slots) implements Report {}

    /** Tells a dispatcher that the worker is shutting down, and wants no more copies. */
    record Drain(Occupancy occupancy) implements Report {}

    /** Says that a copy has got a slot. It is sent once, even if the copy is preempted later. */
    record Started(Occupancy occupancy, long copyId) implements CopyReport {}

    /** Carries a copy's answer, and its time in a slot so far. */
    record Answered(Occupancy occupancy, long copyId, long heldNanos, Payload payload) implements CopyReport {}

    /** Says that a copy failed. A final error is the job's own fault, so the job is not tried elsewhere. */
    record Failed(Occupancy occupancy, long copyId, boolean isFinal, String error) implements CopyReport {}

    /** Says that a copy has left the worker, and what it cost. It is the last frame about every copy. */
    record Released(Occupancy occupancy, long copyId, ReleaseReport release) implements CopyReport {}
}
