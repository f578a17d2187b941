package dev.hedgerow.wire;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.Slots;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One message. {@code docs/protocol.md} gives the bytes and the order in which they may come. */
public sealed interface Frame {
    enum Role {
        CLIENT,
        DISPATCHER,
        WORKER
    }

    /** What a side says of itself in its greeting. */
    enum Trait {
        /** A dispatcher that honours a job's own terms. One without this would pass over them. */
        TERMS,
        /** A client that pings, so that its silence means that it is gone. */
        PINGS,
        /** A worker that does real work, and so ignores {@link Setup}. */
        REAL_WORK,
        /** A worker whose running copies a cancel cannot be relied on to stop. */
        UNINTERRUPTIBLE
    }

    /** The copies that a worker holds, for all its dispatchers together. */
    record Occupancy(int running, int queued) {
        public static final Occupancy NONE = new Occupancy(0, 0);
    }

    /** What a worker sends. */
    sealed interface Report extends Frame {
        Occupancy occupancy();
    }

    /** What a worker sends about one copy. */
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

        /** Without the token. */
        @Override
        public String toString() {
            return "Hello[" + role + ", " + slots + " slots, " + occupancy + ", " + traits + "]";
        }
    }

    /** Comes in place of a greeting, and the connection then closes. */
    record Refuse(String reason) implements Frame {}

    record Submit(long jobId, JobRequest request) implements Frame {}

    record Abort(long jobId) implements Frame {}

    record Reply(long jobId, Outcome outcome) implements Frame {}

    /**
     * Replaces a synthetic worker's own settings for as long as the connection lasts. Null leaves one as it is.
     *
     * @param reach that of this dispatcher's cancels; real work is preempted only where they reach running copies
     */
    record Setup(@Nullable Slots slots, @Nullable Distribution service, CancelReach reach) implements Frame {
        public Setup(@Nullable Slots slots, @Nullable Distribution service) {
            this(slots, service, CancelReach.RUNNING);
        }
    }

    record Launch(long copyId, int copyNumber, int level, JobRequest request) implements Frame {}

    record Cancel(long copyId, CancelReach reach, long delayNanos) implements Frame {}

    record Hold(long copyId, long delayNanos) implements Frame {}

    record Ping(long token) implements Frame {}

    record Pong(Occupancy occupancy, long token) implements Report {}

    /** The dispatcher's share of the worker's slots has changed. */
    record Share(Occupancy occupancy, int slots) implements Report {}

    record Drain(Occupancy occupancy) implements Report {}

    record Started(Occupancy occupancy, long copyId) implements CopyReport {}

    record Answered(Occupancy occupancy, long copyId, long heldNanos, Payload payload) implements CopyReport {}

    record Failed(Occupancy occupancy, long copyId, boolean isFinal, String error) implements CopyReport {}

    record Released(Occupancy occupancy, long copyId, ReleaseReport release) implements CopyReport {}
}
