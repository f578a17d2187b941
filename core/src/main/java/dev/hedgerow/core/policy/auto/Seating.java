package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.policy.FreeSlots;
import dev.hedgerow.core.policy.PerWorker;
import dev.hedgerow.core.schedule.Board;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import org.jspecify.annotations.Nullable;

/**
 * Finds the worker for a copy. A worker has room up to its slots, or up to what {@link Crowding} has found if that is
 * less. One that is much slower than the rest is used last.
 */
final class Seating {
    // A cumulative sum of the log-likelihood that a worker answers at a quarter of the usual pace.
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
        int room;
        int copies;
        int uninterruptible;
    }

    private final Board board;
    private final PerWorker<Member> members = new PerWorker<>(worker -> new Member());
    private final FreeSlots usual = new FreeSlots(worker -> isSlow(worker) ? 0 : worker.slots());
    private final FreeSlots slow = new FreeSlots(worker -> isSlow(worker) ? worker.slots() : 0);
    private final Crowding crowding = new Crowding();

    private long room;
    private long copies;
    private int uninterruptible;
    private int slowWorkers;
    private int jobsSinceProbe;

    Seating(Board board) {
        this.board = board;
    }

    /** Of all ready workers. */
    long room() {
        return room;
    }

    /** Negative when the workers hold more than they have room for. */
    long idle() {
        return room - copies;
    }

    boolean allInterruptible() {
        return uninterruptible == 0;
    }

    int slowWorkers() {
        return slowWorkers;
    }

    boolean isSlow(Worker worker) {
        return members.of(worker).slow;
    }

    boolean hasFreeSlot() {
        return !usual.isEmpty() || !slow.isEmpty();
    }

    /** A worker with room for a copy that the job needs. */
    @Nullable
    Worker forJob(Job job) {
        if (slowWorkers > 0 && ++jobsSinceProbe >= JOBS_PER_PROBE) {
            Worker probed = withRoom(slow, job);
            if (probed != null) {
                jobsSinceProbe = 0;
                return probed;
            }
        }
        return withRoom(job, true);
    }

    @Nullable
    Worker withRoom(Job job, boolean slowWillDo) {
        Worker worker = withRoom(usual, job);
        return worker == null && slowWillDo ? withRoom(slow, job) : worker;
    }

    /** The least loaded worker with a free slot, room or not. */
    @Nullable
    Worker withSlot(Job job) {
        Worker one = usual.firstFor(job);
        Worker other = slow.firstFor(job);
        return one == null || (other != null && other.copiesPerSlot() < one.copiesPerSlot()) ? other : one;
    }

    void update(Worker worker) {
        Member member = members.of(worker);
        if (member.slow && !worker.isReady()) {
            member.score = 0;
            mark(member, false);
        }
        room -= member.room;
        copies -= member.copies;
        uninterruptible -= member.uninterruptible;
        member.room = worker.isReady() ? Math.min(worker.slots(), crowding.room()) : 0;
        member.copies = worker.isReady() ? worker.copyCount() : 0;
        member.uninterruptible = worker.isReady() && !worker.isInterruptible() ? 1 : 0;
        room += member.room;
        copies += member.copies;
        uninterruptible += member.uninterruptible;
        usual.update(worker, board.nowNanos());
        slow.update(worker, board.nowNanos());
    }

    /** Takes a first copy's early answers, actual and expected, and how many others it found on its worker. */
    void observe(Worker worker, int others, double answers, double expected) {
        Member member = members.of(worker);
        if (others < member.room) {
            judge(worker, member, (1 - SLOW_PACE) * expected + PER_ANSWER * answers);
        }
        if (worker.slots() > 1 && !member.slow) {
            int before = crowding.room();
            crowding.observe(others, answers, expected);
            if (crowding.room() != before) {
                board.fleet().ready().forEach(this::update);
            }
        }
    }

    private void judge(Worker worker, Member member, double evidence) {
        member.score = Math.max(0, Math.min(SLOW_SCORE, member.score + evidence));
        // When most are slow, it is the usual that has changed.
        boolean isSlow = member.slow
                ? member.score > WELL_SCORE
                : member.score == SLOW_SCORE
                        && 2 * (slowWorkers + 1) <= board.fleet().ready().size();
        if (isSlow != member.slow) {
            mark(member, isSlow);
            update(worker);
        }
    }

    private void mark(Member member, boolean isSlow) {
        member.slow = isSlow;
        slowWorkers += isSlow ? 1 : -1;
    }

    private @Nullable Worker withRoom(FreeSlots free, Job job) {
        Worker worker = free.firstFor(job);
        return worker != null && worker.copyCount() < crowding.room() ? worker : null;
    }
}
