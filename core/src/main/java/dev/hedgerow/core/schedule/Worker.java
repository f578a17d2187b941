package dev.hedgerow.core.schedule;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.IntrusiveList;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A worker as the scheduler sees it. Its number stays the same when it leaves and comes back. */
public final class Worker {
    enum State {
        GONE,
        /** The worker is listed, and the driver has not reached it yet. */
        EXPECTED,
        READY,
        DRAINING
    }

    private final int number;
    private final WorkerSet fleet;
    final IntrusiveList<Copy> copies = new IntrusiveList<>();
    State state = State.GONE;
    int slots = 1;

    /** Whether the worker has missed some heartbeats, and may be frozen. */
    boolean quiet;

    /** Whether a backend has sent nothing since it left a probe, or a copy in place of one, unanswered. It may be frozen, or only busy. */
    boolean silent;

    /** When a backend's {@code Retry-After} runs out, or {@link Nanos#NEVER} if none is in force. */
    long retryAfterEndNanos = Nanos.NEVER;

    boolean onTrial;
    /** Whether a backend on trial was brought back for a job that needs it, and its time away would not be over yet. */
    boolean backEarly;
    /** The copy that a backend on trial was given last. */
    private @Nullable Copy trialCopy;

    /** How many copies other dispatchers have on a worker process, or sibling schedulers on a backend, by the last report. */
    int foreignCopies;

    boolean interruptible = true;
    boolean takenOut;
    OutlierDetector.ErrorHistory errors = new OutlierDetector.ErrorHistory(this);
    HealthChecker.WorkerHealth health = new HealthChecker.WorkerHealth();
    final SilentWorkerDetector.WorkerSilence silence = new SilentWorkerDetector.WorkerSilence();
    /** The queue that the dispatcher keeps for a backend. It is null for a worker process, which keeps its own. */
    @Nullable
    LocalQueue<?> localQueue;

    /**
     * The place in arrival order of the first job that came after this number went to its present holder. An earlier job
     * that lists the number meant another machine.
     */
    long firstJobOrder;

    /** Whether keys pass the worker over. See {@link WaitingJobs#passOver}. */
    boolean passedOver;

    double relativeWeight = 1;
    double turn;
    /** How many live copies of each key the worker holds. */
    private final Map<JobKey, Integer> liveCopiesByKey = new HashMap<>();

    private String name = "";
    private WorkerTraits traits = WorkerTraits.DEFAULT;
    private CancelReach cancelReach;

    /** Where the search for the oldest waiting copy goes on. No copy before this one waits. */
    private @Nullable Copy maybeWaiting;

    Worker(int number, WorkerSet fleet, CancelReach cancelReach) {
        this.cancelReach = cancelReach;
        this.fleet = fleet;
        this.number = number;
    }

    public int number() {
        return number;
    }

    /** The name that the driver gave the worker. Unlike the number, it is the same on every dispatcher. */
    public String name() {
        return name;
    }

    /** Names the worker. Keys follow the name from the next {@link Scheduler#workersListed} on. */
    public void setName(String name) {
        this.name = name;
    }

    public WorkerTraits traits() {
        return traits;
    }

    /** Changes the worker's traits. The driver must then call {@link Scheduler#workersListed}. */
    public void setTraits(WorkerTraits traits) {
        this.traits = traits;
    }

    /** What the cancels that go to this worker can stop. It is the pool's reach unless the driver has set another. */
    public CancelReach cancelReach() {
        return cancelReach;
    }

    /** Gives the worker a reach of its own, as its protocol may. Call it before the worker joins. */
    public void setCancelReach(CancelReach reach) {
        cancelReach = reach;
    }

    /** Whether the worker takes new copies. */
    public boolean isReady() {
        return state == State.READY && !takenOut && !quiet;
    }

    /** Whether the worker gets no new copies because too many have failed. */
    public boolean isTakenOut() {
        return takenOut;
    }

    /** Whether a worker process has missed some heartbeats, and gets no copies until it is heard again. */
    public boolean isQuiet() {
        return quiet;
    }

    /** Whether a backend has sent nothing since it left a probe unanswered. */
    public boolean isSilent() {
        return silent;
    }

    /** Whether a cancel can stop a copy that runs on this worker. */
    public boolean isInterruptible() {
        return interruptible && cancelReach == CancelReach.RUNNING;
    }

    public int slots() {
        return slots;
    }

    /** The number of copies that have been launched on the worker and not yet released. */
    public int copyCount() {
        return copies.size();
    }

    /** The slots of a backend that {@linkplain SiblingSchedulers sibling} schedulers hold, and that this one must leave alone. */
    public int slotsHeldBySiblings() {
        return localQueue == null ? 0 : foreignCopies;
    }

    /** Whether a copy that was launched now would have a slot at once. */
    public boolean hasFreeSlot() {
        return copies.size() + slotsHeldBySiblings() < slots;
    }

    /** The worker's load, with the copies of other dispatchers included. */
    public double copiesPerSlot() {
        return (double) (copies.size() + foreignCopies) / slots;
    }

    /** How many of the worker's live copies have the key. */
    public int liveCopiesOf(JobKey key) {
        return liveCopiesByKey.getOrDefault(key, 0);
    }

    /** Whether the worker has been {@linkplain WaitingJobs#passOver passed over}, and has had no free slot since. */
    public boolean isPassedOver() {
        return passedOver && !hasFreeSlot();
    }

    /** The worker's weight, as a multiple of the lightest worker's. */
    public double relativeWeight() {
        return relativeWeight;
    }

    /**
     * The load by which workers are compared: {@link #copiesPerSlot}, with the copies counted in whole multiples of the
     * relative weight. So workers often tie, and then their {@link #turn} decides.
     */
    public double weightedLoad() {
        return Math.floor((copies.size() + foreignCopies) / relativeWeight) / slots;
    }

    /** The worker with the lowest turn is furthest behind its share of first copies. Turns are equal unless weights differ. */
    public double turn() {
        return turn;
    }

    /** The oldest copy that has not been released. {@link Copy#next} leads from it to the others. */
    public @Nullable Copy oldestCopy() {
        return copies.first();
    }

    /**
     * Whether the worker gets a copy only when no other can take it. That holds for a backend that has asked for a pause or
     * is silent, and for one on trial while it has a copy or is back early, so that a burst does not land on it before it has
     * proved itself.
     */
    public boolean isUsedLast() {
        return silent || retryAfterEndNanos != Nanos.NEVER || isTrialRestricted();
    }

    /** Whether the worker takes copies, and is not used last. */
    boolean isHealthy() {
        return isReady() && !isUsedLast();
    }

    /**
     * Whether this worker, which is used last, must take a copy of the job because too few others have a free slot. One on
     * trial is not used even while the others are full, since an error in each of its slots at every trial would empty the retry budget.
     */
    boolean isLastResortFor(Job job) {
        return job.missingCopies() > 0
                && !fleet.hasAtLeast(
                        job.missingCopies(),
                        job,
                        isTrialRestricted() ? Worker::isUsualChoice : Worker::isUsualChoiceWithFreeSlot);
    }

    /** Lets another copy take the trial if the present one has outlasted its timeout, as a quiet stream may for hours. */
    void dropOverdueTrialCopy(long nowNanos) {
        if (trialCopy != null
                && nowNanos - trialCopy.launchNanos()
                        > trialCopy.job().request().timeoutNanos()) {
            trialCopy = null;
        }
    }

    WorkerSet fleet() {
        return fleet;
    }

    /** Whether a backend has answered nothing since it came back from being taken out. */
    public boolean isOnTrial() {
        return onTrial;
    }

    void endTrial() {
        onTrial = false;
        backEarly = false;
        trialCopy = null;
    }

    /** How many more copies the worker holds than it has slots. */
    int queuedCopies() {
        return Math.max(0, copies.size() - slots);
    }

    void add(Copy copy) {
        passedOver = false;
        copy.queuedBehind = queuedCopies();
        copies.add(copy);
        if (onTrial && (trialCopy == null || !trialCopy.isLive())) {
            trialCopy = copy;
        }
        if (maybeWaiting == null && copy.job().timeout != null) {
            maybeWaiting = copy;
        }
    }

    /** Records that the worker has gained or lost a live copy, for {@link #liveCopiesOf}. */
    void countLiveCopy(Copy copy, int change) {
        JobKey key = copy.job().jobKey();
        if (key != null) {
            liveCopiesByKey.merge(key, change, (count, added) -> count + added == 0 ? null : count + added);
        }
    }

    /**
     * Whether copies queue at the workers, and the job's key has a live copy for each slot. Its further jobs then wait in the dispatcher, where keys take
     * turns, and not in the worker's queue, where they would be ahead of all other keys.
     */
    boolean isFilledByKeyOf(Job job) {
        JobKey key = job.jobKey();
        return fleet.queuesAtWorkers && key != null && liveCopiesOf(key) >= slots;
    }

    void remove(Copy copy) {
        passedOver = false;
        if (maybeWaiting == copy) {
            maybeWaiting = copy.next();
        }
        copy.unlink();
    }

    /** The oldest copy that keeps a job with a timeout waiting in the worker's queue. */
    @Nullable
    Copy oldestWaitingCopy() {
        while (maybeWaiting != null && !maybeWaiting.keepsJobWaiting()) {
            maybeWaiting = maybeWaiting.next();
        }
        return maybeWaiting;
    }

    /** Whether the worker is on trial, and takes only the copies that no other could. */
    private boolean isTrialRestricted() {
        return backEarly || (trialCopy != null && trialCopy.isLive());
    }

    private static boolean isUsualChoice(Job job, Worker worker) {
        return !worker.isUsedLast() && job.accepts(worker);
    }

    private static boolean isUsualChoiceWithFreeSlot(Job job, Worker worker) {
        return worker.hasFreeSlot() && isUsualChoice(job, worker);
    }
}
