package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.policy.FreeSlotIndex;
import dev.hedgerow.core.policy.PerWorker;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.Worker;
import org.jspecify.annotations.Nullable;

/**
 * Finds the worker for a copy. A worker has room up to its slots, or up to what {@link ConcurrencyEstimator} has found if that is
 * less. One that is much slower than the rest is used last.
 */
final class WorkerSelector {
    // A worker's score is a cumulative sum (CUSUM) of the log-likelihood that it answers at this share of the usual
    // pace.
    private static final double SLOW_PACE = 0.25;
    private static final double PER_ANSWER = StrictMath.log(SLOW_PACE);
    private static final double SLOW_SCORE = 9;
    private static final double WELL_SCORE = 5;

    /** One job in so many goes to a slow worker first, or none could show that it is well again. */
    private static final int JOBS_PER_PROBE = 128;

    private static final class Member {
        double score;
        boolean slow;

        // What it last added to the totals.
        int slots;
        int slowSlots;
        int copies;
        int uninterruptible;
    }

    private final PolicyContext board;
    private final PerWorker<Member> members = new PerWorker<>(worker -> new Member());
    private final FreeSlotIndex freeUsual = new FreeSlotIndex(worker -> isSlow(worker) ? 0 : worker.slots());
    private final FreeSlotIndex freeSlow = new FreeSlotIndex(worker -> isSlow(worker) ? worker.slots() : 0);
    private final ConcurrencyEstimator crowding = new ConcurrencyEstimator();

    // Of the ready workers.
    private final CapacityTotals all = new CapacityTotals(crowding.room());
    private final CapacityTotals slow = new CapacityTotals(crowding.room());
    private long copies;
    private int uninterruptible;

    private long jobsSinceProbe;

    WorkerSelector(PolicyContext board) {
        this.board = board;
    }

    int workers() {
        return all.workers();
    }

    int slowWorkers() {
        return slow.workers();
    }

    long room() {
        return all.room();
    }

    /** Whether there are slots that have yet to be tried. A lack of room then soon passes. */
    boolean mayFindMoreRoom() {
        return !crowding.hasFoundLimit() && all.isLimited();
    }

    long slowRoom() {
        return slow.room();
    }

    /** Negative when the workers hold more than they have room for. */
    long idle() {
        return all.room() - copies;
    }

    boolean allInterruptible() {
        return uninterruptible == 0;
    }

    boolean isSlow(Worker worker) {
        return members.of(worker).slow;
    }

    boolean wasCrowded(CopyState attempt) {
        return crowding.slows(attempt.others);
    }

    boolean hasFreeSlot() {
        return !freeUsual.isEmpty() || !freeSlow.isEmpty();
    }

    /** A worker with room, on which the caller must then launch. */
    @Nullable
    Worker forNeededCopy(Job job) {
        Worker worker = jobsSinceProbe < JOBS_PER_PROBE ? null : withRoom(freeSlow, job);
        worker = worker != null ? worker : withRoom(job, true);
        if (worker != null) {
            jobsSinceProbe = isSlow(worker) ? 0 : jobsSinceProbe + 1;
        }
        return worker;
    }

    @Nullable
    Worker withRoom(Job job, boolean slowWillDo) {
        Worker worker = withRoom(freeUsual, job);
        return worker == null && slowWillDo ? withRoom(freeSlow, job) : worker;
    }

    /** The least loaded worker with a free slot, room or not. */
    @Nullable
    Worker withSlot(Job job) {
        Worker one = freeUsual.firstFor(job);
        Worker other = freeSlow.firstFor(job);
        return one == null || (other != null && other.copiesPerSlot() < one.copiesPerSlot()) ? other : one;
    }

    void update(Worker worker) {
        Member member = members.of(worker);
        boolean ready = worker.isReady();
        if (!ready) {
            // What comes back under this number may be another process.
            member.score = 0;
            member.slow = false;
        }
        int slots = ready ? worker.slots() : 0;
        all.change(member.slots, slots);
        member.slots = slots;
        slow.change(member.slowSlots, member.slow ? slots : 0);
        member.slowSlots = member.slow ? slots : 0;

        copies -= member.copies;
        member.copies = ready ? worker.copyCount() : 0;
        copies += member.copies;
        uninterruptible -= member.uninterruptible;
        member.uninterruptible = ready && !worker.isInterruptible() ? 1 : 0;
        uninterruptible += member.uninterruptible;

        freeUsual.update(worker, board.nowNanos());
        freeSlow.update(worker, board.nowNanos());
    }

    /** Takes a first copy's early answers, actual and expected, and how many others it found on its worker. */
    void observe(Worker worker, int others, double answers, double expected) {
        // A crowded worker is not a slow one, and the reverse.
        if (others < crowding.room()) {
            judge(worker, (1 - SLOW_PACE) * expected + PER_ANSWER * answers);
        }
        if (worker.slots() > 1 && !isSlow(worker) && crowding.observe(others, answers, expected)) {
            all.setLimit(crowding.room());
            slow.setLimit(crowding.room());
        }
    }

    private void judge(Worker worker, double evidence) {
        Member member = members.of(worker);
        member.score = Math.max(0, Math.min(SLOW_SCORE, member.score + evidence));
        // When most are slow, it is the usual that has changed.
        boolean isSlow = member.slow
                ? member.score > WELL_SCORE
                : member.score == SLOW_SCORE && 2 * (slowWorkers() + 1) <= workers();
        if (isSlow != member.slow) {
            member.slow = isSlow;
            update(worker);
        }
    }

    private @Nullable Worker withRoom(FreeSlotIndex free, Job job) {
        Worker worker = free.firstFor(job);
        return worker != null && worker.copyCount() < crowding.room() ? worker : null;
    }
}
