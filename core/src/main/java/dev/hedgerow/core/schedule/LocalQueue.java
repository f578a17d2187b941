package dev.hedgerow.core.schedule;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.core.schedule.LocalCopy.Progress;
import java.util.ArrayList;
import java.util.List;

/**
 * The queue of a <em>backend</em>: a server that knows nothing of Hedgerow, and so cannot remove a waiting request when
 * it is cancelled. This class keeps that queue for it on the scheduler's thread, and reports to the scheduler what a
 * worker process would report over its connection. A {@link Transport} does the I/O.
 */
public final class LocalQueue<T extends LocalCopy<T>> {
    /**
     * The I/O that the queue asks for. A method may call {@link LocalQueue#shouldSend} and {@link LocalQueue#sent}, but
     * must report any other event only after it has returned.
     */
    public interface Transport<T> {
        /** Connects to the backend and sends the copy, which has got a slot. A preempted copy is sent again later. */
        void send(T copy);

        /** Stops whatever I/O is left for the copy, which has lost or given up its slot. */
        void abort(T copy);

        /** Calls {@link LocalQueue#advance} soon, after the events in hand. */
        void wake();

        /**
         * Returns how many slots the queue may occupy, of the number that it wants. That is fewer only where {@linkplain SiblingSchedulers
         * sibling} schedulers hold the rest, and the transport then wakes the queue when it can have more.
         */
        default int claimSlots(int wanted) {
            return wanted;
        }

        /** Is told that the queue may occupy fewer slots than it has claimed, and needs only those that are running. */
        default void slotsFreed() {}

        /** Is told that the backend has passed a probe and gets copies now. */
        default void markedUp() {}

        /** Is told that the backend gets no copies until it passes a probe, and told again at each further failure. */
        default void markedDown(String reason) {}
    }

    private final Scheduler scheduler;
    private final Worker worker;
    private final Transport<T> transport;
    private final WorkerQueue<T> queue;
    private final PendingReports reports;
    private final UnansweredCopies<T> unanswered;
    private final LocalService<T> service;

    private int slots;
    private boolean retiring;

    /** Makes the queue of the worker with this number, which is a backend from now until it leaves. */
    public LocalQueue(Scheduler scheduler, int number, int slots, Transport<T> transport) {
        this.scheduler = scheduler;
        this.slots = slots;
        this.transport = transport;
        reports = new PendingReports(scheduler);
        worker = scheduler.fleet().worker(number);
        unanswered = new UnansweredCopies<>(this, worker);
        service = new LocalService<>(scheduler, worker, transport, unanswered, reports);
        queue = new WorkerQueue<>(slots, service, service);
        worker.localQueue = this;
    }

    public int running() {
        return queue.running();
    }

    public int queued() {
        return queue.queued();
    }

    /** Returns a new list of the copies that have not been released, in order of launch. */
    public List<T> copies() {
        List<T> copies = new ArrayList<>(worker.copyCount());
        for (Copy copy = worker.oldestCopy(); copy != null; copy = copy.next()) {
            copies.add(entryOf(copy));
        }
        return copies;
    }

    /** Changes the number of slots. Copies that already have one keep it. */
    public void resize(int count, long nowNanos) {
        slots = count;
        transport.wake();
        scheduler.backendResized(worker, count, nowNanos);
    }

    /** Lets the backend finish the copies that it has, and gives it no more, whatever its probes say. */
    public void retire(long nowNanos) {
        retiring = true;
        scheduler.workerDraining(worker.number(), nowNanos);
    }

    // The scheduler's effects.

    /**
     * Queues a copy that the scheduler has launched. It expires in the queue only if its job may be repeated now: any
     * other job may be an upload, whose deadline moves.
     */
    public void launch(T copy, long nowNanos) {
        Copy launched = copy.copy();
        launched.attach(copy);
        scheduler.health().watch(worker);
        queue.enqueue(copy, launched.job().mayRepeatNow() ? launched.timeLeftNanos() : Nanos.NEVER, nowNanos);
        transport.wake();
    }

    /** Carries out {@link SchedulerEffects#cancel}. */
    public void cancel(Copy copy, CancelReach cancelReach, long delayNanos, long nowNanos) {
        queue.cancel(entryOf(copy), cancelReach, delayNanos, nowNanos);
        transport.wake();
    }

    /** Carries out {@link SchedulerEffects#hold}. */
    public void hold(Copy copy, long delayNanos) {
        queue.hold(entryOf(copy), delayNanos);
    }

    // The transport's events. The driver calls Scheduler.decide after them, as after any other event.

    /**
     * Whether a copy that has got its connection should still be sent. One that must run only once should not, if its
     * client has been told of a failure or has left, perhaps with the request half uploaded.
     */
    public boolean shouldSend(T copy) {
        Job job = copy.copy().job();
        return job.mayRepeatNow() || !job.isSettled() || job.status() == Status.COMPLETED;
    }

    /** Reports that the copy is on its way to the backend. */
    public void sent(T copy) {
        copy.progress = Progress.SENT;
        copy.possibleRuns++;
    }

    /** Reports that a part of the copy's response has come, which does not yet decide the race. */
    public void progressed(T copy, long nowNanos) {
        scheduler.reports().progressed(copy.copy(), nowNanos);
    }

    /** Reports the answer of a copy, which keeps its slot until it has {@link #finished}. */
    public void answered(T copy, Payload answer, long nowNanos) {
        copy.progress = Progress.RESPONDED;
        scheduler.answered(copy.copy(), answer, nowNanos);
    }

    /** Reports the error of a copy, which keeps its slot until it has {@link #finished}. */
    public void failed(T copy, String error, boolean isFinal, long nowNanos) {
        copy.progress = Progress.RESPONDED;
        scheduler.failed(copy.copy(), error, isFinal, nowNanos);
    }

    /** Reports an error that may be the job's own fault. It counts against the backend only if another copy answers. */
    public void failedUnattributed(T copy, String error, long nowNanos) {
        copy.progress = Progress.RESPONDED;
        scheduler.reports().failedUnattributed(copy.copy(), error, nowNanos);
    }

    /** Reports that the backend has asked, in a response that is a failure, to be left alone for so long. */
    public void retryAfter(long delayNanos, long nowNanos) {
        scheduler.health().retryAfter(worker, delayNanos, nowNanos);
        scheduler.lifecycle().healthChanged(worker);
    }

    /**
     * Reports that the backend asks for no further copy of this copy's job for so long, or for none at all if that is {@link
     * Nanos#NEVER}. Call it just before the copy is reported as failed.
     */
    public void pushBack(T copy, long delayNanos, long nowNanos) {
        scheduler.lifecycle().setNow(nowNanos);
        scheduler.lifecycle().deferred().pushBack(copy.copy().job(), delayNanos);
    }

    /**
     * Reports that the copy's connection broke before any response. The transport has closed it, and reports nothing more
     * of the copy.
     *
     * <p>A backend that has died must cost no job, whereas one that sheds load by closing connections must not be given more.
     * So when the retry budget is empty, the copy waits for a probe to tell the two apart.
     */
    public void broke(T copy, String error, long nowNanos) {
        if (scheduler.retries().lacksRetryFor(copy.copy(), nowNanos)) {
            unanswered.holdBroken(copy, error);
        } else {
            failed(copy, error, false, nowNanos);
            finished(copy, nowNanos);
        }
    }

    /**
     * Reports that the copy cannot go on because this process lacks something, such as file descriptors. It keeps its
     * slot until it has {@link #finished}.
     */
    public void failedLocally(T copy, String reason, long nowNanos) {
        copy.progress = Progress.RESPONDED;
        copy.copy().neverWritten = copy.possibleRuns == 0;
        scheduler.reports().failedLocally(copy.copy(), reason, nowNanos);
    }

    /** Reports that a probe got no connection because this process lacks something, which says nothing of the backend. */
    public void probeNotSent() {
        scheduler.health().probeNotSent(worker);
    }

    /**
     * Reports that a reused connection closed with no word of a response, which is what happens when a backend closes an
     * idle connection just as a request is on its way (RFC 9112, 9.5). Returns whether the transport should send the
     * copy again on a new connection. If not, it must report the copy as failed or finished.
     */
    public boolean retriesOnNewConnection(T copy) {
        if (!RetryDecider.resendsAfterIdleClose(copy.copy().job())) {
            return false;
        }
        copy.progress = Progress.CONNECTING;
        return true;
    }

    /**
     * Reports that the backend has certainly not acted on the copy's latest request, so that any job may be sent again, and
     * at no cost to a budget. Returns whether the transport should send the copy to this backend again. If not, the copy
     * has finished, and its job goes to another backend or is rejected.
     */
    public boolean resendsUnprocessed(T copy, ResendReason cause, long nowNanos) {
        copy.possibleRuns--;
        copy.progress = Progress.CONNECTING;
        Job job = copy.copy().job();
        if (copy.copy().isLive()) {
            if (cause == ResendReason.CONNECTION_ROTATED) {
                return true;
            } else if (cause == ResendReason.BODY_GONE) {
                String reason =
                        "the backend did not take the request, and too much of its body had gone to send it again";
                failedLocally(copy, reason, nowNanos);
            } else if (++job.resends > ResendReason.MAX_RESENDS) {
                failedLocally(copy, "backends kept refusing the request", nowNanos);
            } else if (++copy.refusals < ResendReason.MAX_REFUSALS || hasNowhereElseToGo(job)) {
                return true;
            }
        }
        finished(copy, nowNanos);
        return false;
    }

    /** Reports that a copy which counted as {@link #sent} never reached the backend, and so cannot have run. */
    public void neverArrived(T copy) {
        copy.possibleRuns--;
    }

    /** Whether the job has no spare copy, and no backend would take another. */
    private boolean hasNowhereElseToGo(Job job) {
        return job.missingCopies() >= 0 && !scheduler.fleet().canPlace(1, job);
    }

    /** Gives up the slot of a copy that has one. A copy that was never sent has not run, so its job may go elsewhere. */
    public void finished(T copy, long nowNanos) {
        if (copy.progress == Progress.QUEUED || copy.progress == Progress.FINISHED) {
            return;
        }
        if (copy.possibleRuns == 0) {
            scheduler.neverWritten(copy.copy());
        }
        unanswered.closing(copy);
        copy.progress = Progress.FINISHED;
        transport.abort(copy);
        queue.finished(copy, 0, nowNanos);
        transport.slotsFreed();
        if (queue.queued() > 0 || queue.nextDeadlineNanos() != Nanos.NEVER) {
            transport.wake();
        }
        reports.deliver(nowNanos);
    }

    /** Ends the copies of settled jobs that have waited a whole timeout for their answers. Call it now and then. */
    public void endAbandoned(long nowNanos) {
        for (T copy : copies()) {
            Job job = copy.copy().job();
            if (copy.progress == Progress.SENT
                    && job.isSettled()
                    && nowNanos - copy.slotSinceNanos >= job.request().timeoutNanos()) {
                finished(copy, nowNanos);
            }
        }
    }

    /** Starts the copies that can have a slot and reports to the scheduler. Returns the time by which to call it again. */
    public long advance(long nowNanos) {
        queue.advance(nowNanos);
        int claimed = transport.claimSlots(Math.min(slots, queue.running() + queue.queued()));
        queue.resize(claimed);
        queue.decide(nowNanos);
        if (queue.running() < claimed) {
            transport.slotsFreed();
        }
        service.cancelUnaffordable(nowNanos);
        reports.deliver(nowNanos);
        return queue.nextDeadlineNanos();
    }

    /** Reports how many of the backend's slots {@linkplain SiblingSchedulers sibling} schedulers hold. */
    public void siblingsHold(int count, long nowNanos) {
        scheduler.workerHolds(worker.number(), worker.copyCount() + count, nowNanos);
    }

    /** Whether nothing casts doubt on the backend, so that a probe of it could as well be a sibling scheduler's. */
    public boolean isBeyondDoubt() {
        return worker.state == Worker.State.READY && worker.health.isSound() && !unanswered.hasBroken();
    }

    int slots() {
        return slots;
    }

    boolean isRetiring() {
        return retiring;
    }

    UnansweredCopies<T> unanswered() {
        return unanswered;
    }

    void markedUp() {
        transport.markedUp();
    }

    /** Turns away the copies that wait for a slot, so that their jobs go to other backends. */
    void markedDown(String reason, long nowNanos) {
        transport.markedDown(reason);
        for (T copy : copies()) {
            if (copy.progress == Progress.QUEUED) {
                turnAway(copy, nowNanos);
            }
        }
        transport.wake();
    }

    /** Takes back the copies that wait for a slot and whose jobs have another backend to go to. */
    void withdrawQueued(long nowNanos) {
        for (T copy : copies()) {
            Copy launched = copy.copy();
            if (copy.progress == Progress.QUEUED && scheduler.fleet().canPlace(1, launched.job())) {
                launched.withdrawn = true;
                turnAway(copy, nowNanos);
            }
        }
        transport.wake();
    }

    /** Releases a copy that waits for a slot. The cancel must reach running copies, since a preempted one has started. */
    private void turnAway(T copy, long nowNanos) {
        queue.cancel(copy, CancelReach.RUNNING, 0, nowNanos);
    }

    @SuppressWarnings("unchecked") // Only launch attaches anything to this worker's copies, and it attaches a T.
    private T entryOf(Copy copy) {
        return (T) copy.attachment(LocalCopy.class);
    }
}
