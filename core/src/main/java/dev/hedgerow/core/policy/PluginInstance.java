package dev.hedgerow.core.policy;

import dev.hedgerow.core.plugin.CustomPolicy;
import dev.hedgerow.core.plugin.WorkerView;
import dev.hedgerow.core.policy.PluginPool.PluginMethod;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Applies a {@link PluginPolicy} for one scheduler. It serves the waiting jobs itself and only asks the user's code where
 * they should go, so no mistake in that code can leave a job without its copies.
 */
final class PluginInstance implements PolicyInstance {
    /** Takes the place of a policy that has failed. */
    private static final CustomPolicy FALLBACK = new CustomPolicy() {};

    private final PolicyContext context;
    private final PluginPolicy.FailureHandler onFailure;
    private final PluginPool pool;

    /**
     * The copies released since the last decision. The scheduler is halfway through a change when it reports one, so the
     * user's code, which may launch and cancel, hears of it afterwards.
     */
    private final Queue<PluginCopy> released = new ArrayDeque<>();

    /** The jobs that had their copies before their requests ended. The user's code may copy them only now, so it is told now. */
    private final Queue<Job> uploaded = new ArrayDeque<>();

    private CustomPolicy custom = FALLBACK;

    /**
     * Whether idle slots are to be offered again. A live scheduler also decides after pings, which its twin does not have, so
     * an offer at every decision would set the two apart.
     */
    private boolean offerIdleSlots;

    PluginInstance(PluginPolicy policy, PolicyContext context) {
        this.context = context;
        onFailure = policy.onFailure();
        pool = new PluginPool(context, policy.queuesAtWorkers());
        call(PluginMethod.CONSTRUCTOR, () -> custom = policy.factory().get());
    }

    @Override
    public void decide() {
        reportReleases();
        for (Job job = uploaded.poll(); job != null; job = uploaded.poll()) {
            reportIfPlaced(job);
        }
        placeWaitingJobs();
        if (offerIdleSlots) {
            offerIdleSlots();
            offerIdleSlots = false;
        }
    }

    @Override
    public void alarm(Job job, int tag) {
        reportReleases();
        offerIdleSlots = true;
        call(PluginMethod.TIMER_FIRED, () -> custom.timerFired(pool, pool.viewOf(job)));
    }

    @Override
    public void workerChanged(Worker worker) {
        pool.open.update(worker, context.nowNanos());
        offerIdleSlots = true;
    }

    @Override
    public void requestEnded(Job job) {
        offerIdleSlots = true;
        if (job.missingCopies() <= 0) {
            uploaded.add(job);
        }
    }

    @Override
    public void pushbackEnded(Job job) {
        offerIdleSlots = true;
    }

    @Override
    public void copyStarted(Copy copy) {
        call(PluginMethod.COPY_STARTED, () -> custom.copyStarted(pool, PluginCopy.of(copy)));
    }

    @Override
    public void copyReleased(Copy copy) {
        PluginCopy view = PluginCopy.of(copy);
        view.releasedNanos = context.nowNanos();
        released.add(view);
    }

    @Override
    public void jobSettled(Job job) {
        pool.forget(job);
    }

    private void reportReleases() {
        while (!released.isEmpty()) {
            PluginCopy copy = released.remove();
            call(PluginMethod.COPY_RELEASED, () -> custom.copyReleased(pool, copy));
        }
    }

    private void placeWaitingJobs() {
        Worker worker = pool.open.first();
        while (worker != null && !context.waiting().isEmpty()) {
            Job job = context.waiting().firstFor(worker);
            if (job != null && pool.mayLaunch(job, worker)) {
                place(pool.viewOf(job));
                worker = pool.open.first();
            } else {
                worker = pool.open.after(worker);
            }
        }
    }

    /** Launches one of the copies that the job needs. A new job whose worker is backed up goes to another or is refused. */
    private void place(PluginJob view) {
        Job job = view.job;
        List<WorkerView> candidates = pool.candidates(view);
        Worker worker = choose(view, candidates);
        if (job.launchedCopies() == 0 && context.isBackedUp(worker)) {
            worker = firstWithoutQueue(candidates);
            if (worker == null) {
                context.refuse(job);
                return;
            }
        }
        pool.launchUnchecked(view, worker);
        reportIfPlaced(job);
    }

    private void reportIfPlaced(Job job) {
        if (job.isSettled() || job.isUploading() || job.missingCopies() > 0) {
            return;
        }
        PluginJob view = pool.viewOf(job);
        if (pool.markPlaced(view)) {
            call(PluginMethod.JOB_PLACED, () -> custom.jobPlaced(pool, view));
        }
    }

    private Worker choose(PluginJob job, List<WorkerView> candidates) {
        WorkerView[] chosen = {candidates.get(0)};
        call(PluginMethod.CHOOSE, () -> {
            WorkerView choice = custom.choose(pool, job, new ArrayList<>(candidates));
            if (!candidates.contains(choice)) {
                throw new IllegalStateException("it returned " + choice + ", which is not one of the candidates");
            }
            chosen[0] = choice;
        });
        return ((PluginWorker) chosen[0]).worker;
    }

    private @Nullable Worker firstWithoutQueue(List<WorkerView> candidates) {
        for (WorkerView candidate : candidates) {
            Worker worker = ((PluginWorker) candidate).worker;
            if (worker.copiesPerSlot() <= 1 && !context.isBackedUp(worker)) {
                return worker;
            }
        }
        return null;
    }

    /** Offers each free slot, and starts again after a launch, which changes the order of the workers. */
    private void offerIdleSlots() {
        Worker worker = pool.open.first();
        while (worker != null && context.hasBudget()) {
            offerIdleSlots = false;
            if (worker.hasFreeSlot()) {
                WorkerView view = pool.viewOf(worker);
                call(PluginMethod.SLOT_IDLE, () -> custom.slotIdle(pool, view));
            }
            worker = offerIdleSlots ? pool.open.first() : pool.open.after(worker);
        }
    }

    /** Runs the user's code, and gives it up for good if it throws anything at all. */
    private void call(PluginMethod callback, Runnable userCode) {
        if (onFailure.hasFailed()) {
            custom = FALLBACK;
        }
        pool.callback = callback;
        try {
            userCode.run();
        } catch (PluginPool.SchedulerFailure ours) {
            throw ours.original;
        } catch (Throwable error) {
            custom = FALLBACK;
            onFailure.failed(callback.method, error);
        } finally {
            pool.callback = null;
        }
    }
}
