package dev.hedgerow.core;

import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.HedgeDelay;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.QueueDiscipline;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerTraits;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A scheduler in simulated time, with a test in the place of its workers. Times are in milliseconds. */
public final class SchedulerFixture implements SchedulerEffects, SchedulerListener {
    public final Scheduler scheduler;
    public final List<Copy> launched = new ArrayList<>();
    public final List<Copy> cancelled = new ArrayList<>();
    public final List<Copy> released = new ArrayList<>();
    public final Map<Copy, Long> holds = new HashMap<>();
    public final List<Job> replies = new ArrayList<>();
    public final List<Job> retired = new ArrayList<>();
    public final List<Integer> disconnected = new ArrayList<>();
    public long now;
    private long jobs;

    public SchedulerFixture(int workers, Policy policy) {
        this(workers, new SchedulerSettings(policy, CancelSettings.FREE));
    }

    public SchedulerFixture(int workers, SchedulerSettings settings) {
        scheduler = new Scheduler(settings, this, this);
        for (int number = 1; number <= workers; number++) {
            scheduler.workerJoined(number, 1, 0);
        }
    }

    public static long ms(double millis) {
        return Math.round(millis * Nanos.PER_MILLI);
    }

    public static ForkPolicy fork(int copies, Placement placement, double... delaysMs) {
        List<HedgeDelay> delays = Arrays.stream(delaysMs)
                .<HedgeDelay>mapToObj(delay -> new HedgeDelay.Fixed(ms(delay)))
                .toList();
        return new ForkPolicy(copies, copies, 1, placement, delays, QueueDiscipline.FIFO);
    }

    public static SchedulerSettings settings(Policy policy, double budget, JobCohorts cohorts) {
        return new SchedulerSettings(policy, CancelSettings.FREE, cohorts, budget, OptionalInt.empty());
    }

    /** Names and lists all of the scheduler's workers, and gives the first of them these traits. */
    public static void describe(Scheduler scheduler, WorkerTraits... traits) {
        List<Integer> numbers =
                IntStream.rangeClosed(1, scheduler.fleet().size()).boxed().toList();
        for (int number : numbers) {
            Worker worker = scheduler.fleet().worker(number);
            worker.setName("host" + number + ":80");
            worker.setTraits(number <= traits.length ? traits[number - 1] : WorkerTraits.DEFAULT);
        }
        scheduler.workersListed(numbers, 0);
    }

    public static List<Copy> copies(Job job) {
        return Stream.iterate(job.firstCopy(), Objects::nonNull, Copy::sibling).toList();
    }

    public static List<Integer> workers(Job job) {
        return copies(job).stream().map(copy -> copy.worker().number()).toList();
    }

    public Job submit() {
        return submit(Nanos.NEVER, true);
    }

    public Job submit(long timeoutNanos, boolean repeatable) {
        return submit(request -> new JobRequest(request.key(), 1, timeoutNanos, repeatable, Payload.EMPTY));
    }

    public Job submit(UnaryOperator<JobRequest> change) {
        return submit(null, change);
    }

    public Job submit(JobKey key, UnaryOperator<JobRequest> change) {
        JobRequest plain = new JobRequest(new DrawKey(1, 0, ++jobs), 1, Nanos.NEVER, true, Payload.EMPTY);
        Job job = scheduler.submit(change.apply(plain), Job.COMMON_KIND, key, false, this, now);
        scheduler.decide(now);
        return job;
    }

    /** Lets time pass, calling the scheduler only at the deadlines that it reports. */
    public SchedulerFixture at(double millis) {
        while (scheduler.nextDeadlineNanos() <= ms(millis)) {
            now = scheduler.nextDeadlineNanos();
            scheduler.decide(now);
        }
        now = ms(millis);
        return this;
    }

    public void answer(Copy copy) {
        scheduler.started(copy, now);
        scheduler.answered(copy, Payload.of(new byte[] {(byte) copy.worker().number()}), now);
        release(copy, true);
    }

    public void fail(Copy copy, String error, boolean isFinal) {
        scheduler.started(copy, now);
        scheduler.failed(copy, error, isFinal, now);
        release(copy, true);
    }

    public void release(Copy copy, boolean started) {
        scheduler.released(copy, new ReleaseReport(started, 0, started ? now - copy.launchNanos() : 0, 0), now);
        scheduler.decide(now);
    }

    public void leave(int worker) {
        scheduler.workerLeft(worker, now);
        scheduler.decide(now);
    }

    public void join(int worker, int slots) {
        scheduler.workerJoined(worker, slots, now);
        scheduler.decide(now);
    }

    @Override
    public void launch(Copy copy) {
        launched.add(copy);
    }

    @Override
    public void cancel(Copy copy, CancelReach reach, long delayNanos) {
        cancelled.add(copy);
    }

    @Override
    public void hold(Copy copy, long delayNanos) {
        holds.put(copy, delayNanos);
    }

    @Override
    public void reply(Job job) {
        replies.add(job);
    }

    @Override
    public void disconnect(Worker worker) {
        disconnected.add(worker.number());
    }

    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        released.add(copy);
    }

    @Override
    public void jobRetired(Job job) {
        retired.add(job);
    }
}
