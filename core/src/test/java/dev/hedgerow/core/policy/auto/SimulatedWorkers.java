package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.queue.ServiceTime;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SyntheticEntry;
import dev.hedgerow.core.queue.SyntheticWorker;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.WorkerTraits;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Dispatchers and workers in simulated time, whose load and service times a test changes as it goes. */
final class SimulatedWorkers {
    static final Distribution CONSTANT = new Distribution.Constant(10e6);
    static final Distribution STEADY = shifted(9, 1);
    static final Distribution EXPONENTIAL = new Distribution.Exponential(10e6);
    /** What is left of {@link #STALLS} without them. */
    static final Distribution QUICK = shifted(4, 2);
    /** A mean of 10.9 ms. */
    static final Distribution STALLS = mix(0.95, QUICK, shifted(4, 100));

    static final CancelSettings STOPS = new CancelSettings(CancelReach.RUNNING, 200_000, CancelSettings.PaidBy.LOSERS);
    static final CancelSettings RUNS_ON = new CancelSettings(CancelReach.QUEUED, 0, CancelSettings.PaidBy.LOSERS);

    /** The jobs that ended in a stretch of time. */
    record Phase(List<Job> jobs, double seconds) {
        double percentileMs(double rank) {
            long[] sorted = jobs.stream()
                    .mapToLong(job -> job.settledNanos() - job.arrivalNanos())
                    .sorted()
                    .toArray();
            return sorted[(int) (rank / 100 * (sorted.length - 1))] / 1e6;
        }

        double p99Ms() {
            return percentileMs(99);
        }

        double perSecond() {
            return jobs.size() / seconds;
        }

        double extraCopiesPerJob() {
            return jobs.stream()
                    .mapToInt(job -> job.launchedCopies() - job.need())
                    .average()
                    .orElseThrow();
        }

        double shareStartedOn(int worker) {
            return (double) where(job -> job.firstCopy().worker().number() == worker)
                            .jobs
                            .size()
                    / jobs.size();
        }

        Phase where(Predicate<Job> test) {
            return new Phase(jobs.stream().filter(test).toList(), seconds);
        }
    }

    final List<Scheduler> schedulers = new ArrayList<>();
    /** Changes each job before it is submitted. */
    UnaryOperator<JobRequest> jobs = UnaryOperator.identity();
    /** Gives each job its key or null, from its number. */
    LongFunction<JobKey> keys = number -> null;
    /** Gives each job its kind. */
    ToIntFunction<JobRequest> kinds = request -> Job.COMMON_KIND;
    /** A copy's service time, before its job's size. */
    Function<Copy, Distribution> service;

    Distribution sizes = new Distribution.Constant(1);

    private final List<SyntheticWorker<Held>> workers = new ArrayList<>();
    private final Queue<Runnable> messages = new ArrayDeque<>();
    private List<Job> ended = new ArrayList<>();
    private long now;
    private long submitted;

    SimulatedWorkers(Policy policy, CancelSettings cancellation, int count, Distribution service) {
        this(new SchedulerSettings(policy, cancellation), count, new Slots(1), service, 1);
    }

    SimulatedWorkers(Policy policy, double budget, CancelSettings cancellation, int count, Distribution service) {
        this(
                new SchedulerSettings(policy, cancellation, JobCohorts.NONE, budget, OptionalInt.empty()),
                count,
                new Slots(1),
                service,
                1);
    }

    SimulatedWorkers(SchedulerSettings settings, int count, Slots slots, Distribution service, int dispatchers) {
        serve(service);
        while (workers.size() < count) {
            workers.add(new SyntheticWorker<>(slots, new Reports()));
        }
        while (schedulers.size() < dispatchers) {
            Scheduler scheduler = new Scheduler(settings, new Orders(schedulers.size()), SchedulerListener.NONE);
            IntStream.rangeClosed(1, count)
                    .forEach(number -> scheduler.workerJoined(number, Math.max(1, slots.count() / dispatchers), 0));
            schedulers.add(scheduler);
        }
    }

    static Distribution shifted(double fixedMs, double meanMs) {
        return new Distribution.Shifted(fixedMs * 1e6, new Distribution.Exponential(meanMs * 1e6));
    }

    static Distribution mix(double share, Distribution usual, Distribution rare) {
        return new Distribution.Mix(
                List.of(new Distribution.Mix.Part(share, usual), new Distribution.Mix.Part(1 - share, rare)));
    }

    /** Names the workers, and gives the first of them these traits. */
    void describe(WorkerTraits... traits) {
        schedulers.forEach(scheduler -> SchedulerFixture.describe(scheduler, traits));
    }

    void serve(Distribution everywhere) {
        service = copy -> everywhere;
    }

    void serve(int worker, Distribution there) {
        Function<Copy, Distribution> elsewhere = service;
        service = copy -> copy.worker().number() == worker ? there : elsewhere.apply(copy);
    }

    /** For route 0. */
    LearnedDecision decision() {
        return schedulers.get(0).decisions().get(0);
    }

    /** Poisson arrivals. */
    Phase run(double perSecond, double seconds) {
        long endNanos = now + Math.round(seconds * 1e9);
        for (long dueNanos = now; dueNanos < endNanos; ) {
            while (nextEventNanos() < dueNanos) {
                advance(nextEventNanos());
                decide();
            }
            advance(dueNanos);
            dueNanos += Math.round(submit().draws(Purpose.ARRIVAL).exponential() * 1e9 / perSecond);
            decide();
        }
        return phase(seconds);
    }

    Phase saturate(double seconds) {
        for (long endNanos = now + Math.round(seconds * 1e9); now < endNanos; advance(nextEventNanos())) {
            while (schedulers.get(0).waitingJobs() < 1000) {
                submit();
            }
            decide();
        }
        return phase(seconds);
    }

    private Phase phase(double seconds) {
        Phase phase = new Phase(ended, seconds);
        ended = new ArrayList<>();
        return phase;
    }

    private DrawKey submit() {
        DrawKey key = new DrawKey(1, 0, ++submitted);
        JobRequest request = new JobRequest(key, sizes.draw(key.draws(Purpose.SIZE)), Nanos.NEVER, true, Payload.EMPTY);
        schedulers
                .get(key.draws(Purpose.GROUP).below(schedulers.size()))
                .submit(jobs.apply(request), kinds.applyAsInt(request), keys.apply(submitted), false, this, now);
        return key;
    }

    private long nextEventNanos() {
        long nextNanos = Nanos.NEVER;
        for (Scheduler scheduler : schedulers) {
            nextNanos = Math.min(nextNanos, scheduler.nextDeadlineNanos());
        }
        for (SyntheticWorker<Held> worker : workers) {
            nextNanos = Math.min(nextNanos, worker.nextDeadlineNanos());
        }
        return nextNanos;
    }

    private void advance(long toNanos) {
        now = toNanos;
        workers.forEach(worker -> worker.advance(now));
        deliver();
    }

    private void decide() {
        do {
            schedulers.forEach(scheduler -> scheduler.decide(now));
        } while (deliver());
        workers.forEach(worker -> worker.decide(now));
        deliver();
    }

    private boolean deliver() {
        boolean any = !messages.isEmpty();
        while (!messages.isEmpty()) {
            messages.remove().run();
        }
        return any;
    }

    private final class Held extends SyntheticEntry<Held> {
        final Copy copy;
        final Scheduler scheduler;

        Held(Copy copy, Scheduler scheduler) {
            super(
                    copy.level(),
                    ServiceTime.drawNanos(service.apply(copy), copy.job().request(), copy.drawNumber()));
            this.copy = copy;
            this.scheduler = scheduler;
        }
    }

    private final class Orders implements SchedulerEffects {
        private final int dispatcher;

        Orders(int dispatcher) {
            this.dispatcher = dispatcher;
        }

        @Override
        public void launch(Copy copy) {
            Held held = new Held(copy, schedulers.get(dispatcher));
            copy.attach(held);
            messages.add(() -> queueOf(copy).enqueue(held, now));
        }

        @Override
        public void cancel(Copy copy, CancelReach reach, long delayNanos) {
            messages.add(() -> queueOf(copy).cancel(copy.attachment(Held.class), reach, delayNanos, now));
        }

        @Override
        public void hold(Copy copy, long delayNanos) {
            messages.add(() -> queueOf(copy).hold(copy.attachment(Held.class), delayNanos));
        }

        @Override
        public void reply(Job job) {
            ended.add(job);
        }

        private WorkerQueue<Held> queueOf(Copy copy) {
            return workers.get(copy.worker().number() - 1).queue();
        }
    }

    private final class Reports implements WorkerQueue.Effects<Held> {
        @Override
        public void started(Held held) {
            messages.add(() -> held.scheduler.started(held.copy, now));
        }

        @Override
        public void answered(Held held, long heldNanos) {
            messages.add(() -> held.scheduler.answered(held.copy, Payload.EMPTY, now));
        }

        @Override
        public void released(Held held, ReleaseReport release) {
            messages.add(() -> held.scheduler.released(held.copy, release, now));
        }
    }
}
