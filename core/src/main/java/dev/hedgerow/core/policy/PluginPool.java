package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.plugin.CopyView;
import dev.hedgerow.core.plugin.JobView;
import dev.hedgerow.core.plugin.Pool;
import dev.hedgerow.core.plugin.WorkerView;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The {@link Pool} that a user's policy acts through. It checks each action before the scheduler sees it. */
final class PluginPool implements Pool {
    /** The parts of the user's code that are called. */
    enum PluginMethod {
        CONSTRUCTOR("the constructor"),
        CHOOSE("choose"),
        JOB_PLACED("jobPlaced"),
        TIMER_FIRED("timerFired"),
        SLOT_IDLE("slotIdle"),
        COPY_STARTED("copyStarted"),
        COPY_RELEASED("copyReleased");

        final String method;

        PluginMethod(String method) {
            this.method = method;
        }
    }

    /** Carries an exception of the driver, such as a full disk, through the user's code, which must not get the blame. */
    static final class SchedulerFailure extends RuntimeException {
        final RuntimeException original;

        SchedulerFailure(RuntimeException original) {
            super(original);
            this.original = original;
        }
    }

    /** The workers that may get a copy: those with a free slot, or all that are ready if copies queue at the workers. */
    final FreeSlotIndex open;

    /** The part of the user's code that is running, if any is. */
    @Nullable
    PluginMethod callback;

    private final PolicyContext context;
    private final Map<Worker, PluginWorker> workerViews = new HashMap<>();
    private final Map<Job, PluginJob> openJobs = new HashMap<>();
    private final Set<PluginJob> placedJobs = new LinkedHashSet<>();

    PluginPool(PolicyContext context, boolean queuesAtWorkers) {
        this.context = context;
        open = new FreeSlotIndex(worker -> queuesAtWorkers ? Integer.MAX_VALUE : worker.slots());
    }

    @Override
    public long nowNanos() {
        return context.nowNanos();
    }

    @Override
    public List<WorkerView> workers() {
        List<WorkerView> views = new ArrayList<>();
        context.fleet().ready().forEach(worker -> views.add(viewOf(worker)));
        return views;
    }

    @Override
    public List<JobView> placedJobs() {
        return new ArrayList<>(placedJobs);
    }

    @Override
    public int waitingJobCount() {
        return context.waiting().size();
    }

    @Override
    public List<WorkerView> candidates(JobView job) {
        Job own = own(job).job;
        List<WorkerView> views = new ArrayList<>();
        for (Worker worker = open.first(); worker != null; worker = open.after(worker)) {
            if (mayLaunch(own, worker)) {
                views.add(viewOf(worker));
            }
        }
        return views;
    }

    @Override
    public boolean launch(JobView job, WorkerView worker) {
        requireCallback();
        if (callback == PluginMethod.CHOOSE || callback == PluginMethod.COPY_STARTED) {
            throw new IllegalStateException(
                    "no copy may be launched here; launch it in jobPlaced, or set a timer and launch it in timerFired");
        }
        PluginJob view = own(job);
        PluginWorker target = (PluginWorker) requireNonNull(worker, "the worker is null");
        if (!placedJobs.contains(view)
                || !target.equals(workerViews.get(target.worker))
                || target.isReplaced()
                || !mayLaunch(view.job, target.worker)) {
            return false;
        }
        inScheduler(() -> launchUnchecked(view, target.worker));
        return true;
    }

    @Override
    public boolean cancel(CopyView copy) {
        requireCallback();
        if (callback == PluginMethod.CHOOSE) {
            throw new IllegalStateException("no copy may be cancelled here; cancel it in another callback");
        }
        Copy target = ((PluginCopy) requireNonNull(copy, "the copy is null")).copy;
        PluginJob job = own(copy.job());
        if (!target.isLive() || job.job.missingCopies() >= 0) {
            return false;
        }
        job.countStep();
        inScheduler(() -> context.cancel(target));
        return true;
    }

    @Override
    public void setTimer(JobView job, long delayNanos) {
        requireCallback();
        PluginJob view = own(job);
        if (view.isOpen()) {
            if (callback == PluginMethod.TIMER_FIRED && delayNanos < PluginJob.INSTANT_NANOS) {
                view.countStep();
            }
            context.setAlarm(view.job, Nanos.plus(nowNanos(), Math.max(0, delayNanos)), 0);
        }
    }

    /** Whether the job may have a copy on the worker now. A job whose client has closed must not queue ahead of later ones. */
    boolean mayLaunch(Job job, Worker worker) {
        return !job.isSettled()
                && context.mayLaunch(job)
                && open.contains(worker)
                && (!job.hasClientClosed() || worker.hasFreeSlot())
                && job.accepts(worker);
    }

    /** Launches a copy that {@link #mayLaunch} allows, and gives it its view. */
    void launchUnchecked(PluginJob job, Worker worker) {
        context.launch(job.job, worker);
        Copy copy = requireNonNull(job.job.firstCopy());
        for (Copy next = copy.sibling(); next != null; next = next.sibling()) {
            copy = next;
        }
        copy.setNote(new PluginCopy(copy, job, viewOf(worker)));
    }

    /** Adds the job to the {@link #placedJobs}, and returns false if it was among them already. */
    boolean markPlaced(PluginJob job) {
        return placedJobs.add(job);
    }

    /** Returns the view of an open job. */
    PluginJob viewOf(Job job) {
        return openJobs.computeIfAbsent(job, key -> new PluginJob(key, context));
    }

    /** Returns the worker's view. It is a new one if the number has gone to another machine, of which nothing is known yet. */
    PluginWorker viewOf(Worker worker) {
        PluginWorker view = workerViews.get(worker);
        if (view == null || view.isReplaced()) {
            view = new PluginWorker(worker);
            workerViews.put(worker, view);
        }
        return view;
    }

    void forget(Job settled) {
        placedJobs.remove(openJobs.remove(settled));
    }

    private PluginJob own(JobView job) {
        PluginJob view = (PluginJob) requireNonNull(job, "the job is null");
        if (view.context != context) {
            throw new IllegalArgumentException("the job belongs to another scheduler; keep no state in static fields");
        }
        return view;
    }

    private void requireCallback() {
        if (callback == null) {
            throw new IllegalStateException("a pool may be used only during one of its own callbacks");
        }
    }

    private static void inScheduler(Runnable action) {
        try {
            action.run();
        } catch (RuntimeException e) {
            throw new SchedulerFailure(e);
        }
    }
}
