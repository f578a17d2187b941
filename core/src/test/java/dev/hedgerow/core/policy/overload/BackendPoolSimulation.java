package dev.hedgerow.core.policy.overload;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.queue.ServiceTime;
import dev.hedgerow.core.queue.Sharing;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SyntheticEntry;
import dev.hedgerow.core.queue.SyntheticWorker;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.WorkerTraits;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalInt;
import java.util.PriorityQueue;
import java.util.function.LongFunction;

/** Dispatchers with the proxy's defaults, in simulated time, in front of backends whose cores they are not told. */
final class BackendPoolSimulation {
    /** What a request asks of its backend. */
    enum RequestKind {
        /** It needs a core for its service time. */
        WORK,
        /** It is answered after its service time, and keeps its slot for ever. */
        STREAM,
        /** It needs no core, and is answered after 20 s. */
        LONG_POLL
    }

    /** The jobs of kind {@link RequestKind#WORK} that came in a stretch of time. Read it once they have ended. */
    record Arrivals(List<Job> jobs, double seconds) {
        double answeredPerSecond(double withinMs) {
            return jobs.stream().filter(job -> tookMs(job) <= withinMs).count() / seconds;
        }

        long count(Status status) {
            return jobs.stream()
                    .filter(job -> job.isSettled() && job.status() == status)
                    .count();
        }

        /** A job without an answer counts as infinitely slow. */
        double percentileMs(double rank) {
            double[] sorted =
                    jobs.stream().mapToDouble(Arrivals::tookMs).sorted().toArray();
            return sorted[(int) (rank / 100 * (sorted.length - 1))];
        }

        /** The longest that any job was held in the dispatcher. */
        double longestHoldMs() {
            return jobs.stream()
                    .mapToDouble(job -> job.firstCopy() == null
                            ? Double.POSITIVE_INFINITY
                            : (job.firstCopy().launchNanos() - job.arrivalNanos()) / 1e6)
                    .max()
                    .orElseThrow();
        }

        private static double tookMs(Job job) {
            return job.isSettled() && job.status() == Status.COMPLETED
                    ? (job.settledNanos() - job.arrivalNanos()) / 1e6
                    : Double.POSITIVE_INFINITY;
        }
    }

    private record TimedAction(long atNanos, long order, Runnable action) {}

    Distribution service;
    long timeoutNanos = 30 * Nanos.PER_SECOND;
    /** How long a client waits before it closes its connection. */
    long patienceNanos = Nanos.NEVER;
    /** The same for the client of a long poll or a stream. */
    long longPatienceNanos = Nanos.NEVER;

    double longPollShare;
    /** The backends start no request before this time. */
    private long hungUntilNanos;
    /** The backends that new jobs name, or an empty list for all. */
    List<Integer> pinnedTo = List.of();

    /** Gives each job its key or null, from its number. */
    LongFunction<JobKey> keys = number -> null;

    private final long seed;
    private final List<Scheduler> schedulers = new ArrayList<>();
    private final List<SyntheticWorker<CoreDemand>> backends = new ArrayList<>();
    private final PriorityQueue<TimedAction> actions =
            new PriorityQueue<>(Comparator.comparingLong(TimedAction::atNanos).thenComparingLong(TimedAction::order));
    private OptionalInt replicas = OptionalInt.empty();
    private long nowNanos;
    private long submitted;
    private long scheduled;
    private List<Job> arrived = new ArrayList<>();
    private long closedLoopUntilNanos;

    BackendPoolSimulation(int backendCount, int cores, Sharing sharing, Distribution service, long seed) {
        this.service = service;
        this.seed = seed;
        while (backends.size() < backendCount) {
            backends.add(new SyntheticWorker<>(new Slots(Slots.MAX_COUNT, cores), sharing, new BackendReports()));
        }
        addDispatcher();
    }

    /** Replaces the dispatchers by one whose jobs state their own timeouts, as those for worker processes do. */
    void useWorkerProcesses() {
        schedulers.clear();
        addDispatcher(new AutoPolicy(false));
    }

    /** Replaces the dispatchers by one that gives each job so many replicas. */
    void useReplicas(int count) {
        replicas = OptionalInt.of(count);
        schedulers.clear();
        addDispatcher();
    }

    void addDispatcher() {
        addDispatcher(new AutoPolicy(true));
    }

    private void addDispatcher(AutoPolicy policy) {
        CancelSettings losersRunOn = new CancelSettings(CancelReach.QUEUED, 0, CancelSettings.PaidBy.LOSERS);
        Scheduler scheduler = new Scheduler(
                new SchedulerSettings(policy, losersRunOn, JobCohorts.NONE, 0.1, OptionalInt.empty())
                        .withReplicas(replicas),
                new DispatcherEffects(schedulers.size()),
                SchedulerListener.NONE);
        schedulers.add(scheduler);
        setSlots(1024);
    }

    void setSlots(int slots) {
        for (Scheduler scheduler : schedulers) {
            for (int number = 1; number <= backends.size(); number++) {
                scheduler.workerJoined(number, slots, nowNanos);
            }
        }
    }

    /** Lists one more backend, which never comes up, and returns its number. */
    int expectBackend() {
        int number = backends.size() + 1;
        schedulers.forEach(scheduler -> scheduler.workerExpected(number));
        return number;
    }

    /** Names the backends, and gives the first of them these traits. */
    void describe(WorkerTraits... traits) {
        schedulers.forEach(scheduler -> SchedulerFixture.describe(scheduler, traits));
    }

    void setCores(int cores) {
        backends.forEach(backend -> backend.resize(new Slots(Slots.MAX_COUNT, cores)));
    }

    boolean isLimiting() {
        return schedulers.stream()
                .anyMatch(scheduler -> scheduler.concurrencyLimit().isPresent());
    }

    /** Takes all backends down, until {@link #setSlots} brings them back. */
    void loseBackends() {
        for (Scheduler scheduler : schedulers) {
            for (int number = 1; number <= backends.size(); number++) {
                scheduler.workerLeft(number, nowNanos);
            }
        }
    }

    void hang(double seconds) {
        hungUntilNanos = nowNanos + Math.round(seconds * 1e9);
    }

    /** Sends Poisson arrivals. */
    Arrivals offer(double perSecond, double seconds) {
        long endNanos = nowNanos + Math.round(seconds * 1e9);
        for (long dueNanos = nowNanos; dueNanos < endNanos; ) {
            runUntil(dueNanos);
            boolean isLongPoll = key(submitted + 1).draws(Purpose.SIZE).uniform() < longPollShare;
            submit(isLongPoll ? RequestKind.LONG_POLL : RequestKind.WORK);
            dueNanos += Math.round(key(submitted).draws(Purpose.ARRIVAL).exponential() * 1e9 / perSecond);
        }
        runUntil(endNanos);
        return takeArrivals(seconds);
    }

    /** Sends so many requests evenly over a time, which may be 0. */
    Arrivals burst(RequestKind kind, int count, double seconds) {
        long startNanos = nowNanos;
        for (int index = 0; index < count; index++) {
            runUntil(startNanos + Math.round(seconds * 1e9 * index / count));
            submit(kind);
        }
        return takeArrivals(seconds);
    }

    /** Starts clients within 200 ms that each send their next request when they have an outcome. */
    Arrivals closedLoop(int clients, double seconds) {
        closedLoopUntilNanos = nowNanos + Math.round(seconds * 1e9);
        for (int client = 0; client < clients; client++) {
            after(200 * Nanos.PER_MILLI * client / clients, () -> submit(RequestKind.WORK));
        }
        runUntil(closedLoopUntilNanos);
        return takeArrivals(seconds);
    }

    void idle(double seconds) {
        runUntil(nowNanos + Math.round(seconds * 1e9));
    }

    private Arrivals takeArrivals(double seconds) {
        Arrivals taken = new Arrivals(arrived, seconds);
        arrived = new ArrayList<>();
        return taken;
    }

    private DrawKey key(long number) {
        return new DrawKey(seed, 0, number);
    }

    private void submit(RequestKind kind) {
        DrawKey key = key(++submitted);
        Scheduler scheduler = schedulers.get(key.draws(Purpose.GROUP).below(schedulers.size()));
        JobRequest request = new JobRequest(key, 1, timeoutNanos, true, Payload.EMPTY).withWorkers(pinnedTo);
        Job job = scheduler.submit(request, Job.COMMON_KIND, keys.apply(submitted), false, kind, nowNanos);
        if (kind == RequestKind.WORK) {
            arrived.add(job);
        }
        long waitNanos = kind == RequestKind.WORK ? patienceNanos : longPatienceNanos;
        if (waitNanos == 0) {
            scheduler.clientClosed(job, nowNanos);
        } else if (waitNanos != Nanos.NEVER) {
            after(waitNanos, () -> scheduler.clientClosed(job, nowNanos));
        }
        scheduler.decide(nowNanos);
    }

    private void after(long delayNanos, Runnable action) {
        actions.add(new TimedAction(nowNanos + delayNanos, scheduled++, action));
    }

    private void runUntil(long endNanos) {
        for (long nextNanos = nextEventNanos(); nextNanos <= endNanos; nextNanos = nextEventNanos()) {
            nowNanos = Math.max(nowNanos, nextNanos);
            backends.forEach(backend -> backend.advance(nowNanos));
            while (!actions.isEmpty() && actions.peek().atNanos <= nowNanos) {
                actions.remove().action.run();
            }
            schedulers.forEach(scheduler -> scheduler.decide(nowNanos));
            backends.forEach(backend -> backend.decide(nowNanos));
        }
        nowNanos = endNanos;
    }

    private long nextEventNanos() {
        long nextNanos = actions.isEmpty() ? Nanos.NEVER : actions.peek().atNanos;
        for (Scheduler scheduler : schedulers) {
            nextNanos = Math.min(nextNanos, scheduler.nextDeadlineNanos());
        }
        for (SyntheticWorker<CoreDemand> backend : backends) {
            nextNanos = Math.min(nextNanos, backend.nextDeadlineNanos());
        }
        return nextNanos;
    }

    private final class CoreDemand extends SyntheticEntry<CoreDemand> {
        final Copy copy;
        final Scheduler scheduler;

        CoreDemand(Copy copy, Scheduler scheduler) {
            super(0, ServiceTime.drawNanos(service, copy.job().request(), copy.drawNumber()));
            this.copy = copy;
            this.scheduler = scheduler;
        }

        void respond() {
            scheduler.answered(copy, Payload.EMPTY, nowNanos);
            if (copy.job().owner(RequestKind.class) != RequestKind.STREAM) {
                scheduler.released(copy, new ReleaseReport(true, 0, nowNanos - copy.launchNanos(), 0), nowNanos);
            }
        }
    }

    private final class DispatcherEffects implements SchedulerEffects {
        private final int index;

        DispatcherEffects(int index) {
            this.index = index;
        }

        @Override
        public void launch(Copy copy) {
            CoreDemand demand = new CoreDemand(copy, schedulers.get(index));
            after(0, () -> demand.scheduler.started(copy, nowNanos));
            if (copy.job().owner(RequestKind.class) == RequestKind.LONG_POLL) {
                after(20 * Nanos.PER_SECOND, demand::respond);
            } else {
                after(
                        Math.max(0, hungUntilNanos - nowNanos),
                        () -> backends.get(copy.worker().number() - 1).queue().enqueue(demand, nowNanos));
            }
        }

        /** Does nothing, because every copy is sent at once and a backend serves whatever it has been sent. */
        @Override
        public void cancel(Copy copy, CancelReach reach, long delayNanos) {}

        @Override
        public void hold(Copy copy, long delayNanos) {}

        @Override
        public void reply(Job job) {
            if (nowNanos < closedLoopUntilNanos) {
                after(0, () -> submit(RequestKind.WORK));
            }
        }
    }

    private final class BackendReports implements WorkerQueue.Effects<CoreDemand> {
        @Override
        public void started(CoreDemand demand) {}

        @Override
        public void answered(CoreDemand demand, long heldNanos) {
            after(0, demand::respond);
        }

        @Override
        public void released(CoreDemand demand, ReleaseReport release) {}
    }
}
