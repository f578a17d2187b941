package dev.hedgerow.dispatcher.benefit;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;

/**
 * A scheduler and its recorder in simulated time. A copy starts at once and takes the time that the test gives it, so the
 * test knows how long each job would have taken alone.
 */
final class RecordedScheduler implements SchedulerEffects {
    static final int WORKERS = 4;

    final BenefitRecorder recorder = new BenefitRecorder();
    final Scheduler scheduler;
    final List<Job> jobs = new ArrayList<>();
    ToDoubleFunction<Copy> serviceMs = copy -> 5;
    Predicate<Copy> fails = copy -> false;
    UnaryOperator<JobRequest> requests = UnaryOperator.identity();
    Consumer<Job> afterArrival = job -> {};
    long nowNanos;

    private record Event(long atNanos, long order, Runnable action) {}

    private final Queue<Event> events =
            new PriorityQueue<>(Comparator.comparingLong(Event::atNanos).thenComparingLong(Event::order));
    private long eventCount;

    RecordedScheduler(Policy policy, CancelReach reach, double rollout, int slots) {
        scheduler = new Scheduler(
                new SchedulerSettings(policy, new CancelSettings(reach, 0, CancelSettings.PaidBy.LOSERS)),
                this,
                recorder);
        for (int number = 1; number <= WORKERS; number++) {
            scheduler.workerJoined(number, slots, 0);
        }
        setRollout(rollout);
    }

    void setRollout(double rollout) {
        scheduler.limitReplication(Double.POSITIVE_INFINITY, rollout);
        recorder.follow(rollout, rollout, 3, nowNanos);
    }

    /** Submits jobs at this gap, and then lets a further second pass. */
    void run(int count, double gapMs) {
        for (int job = 1; job <= count; job++) {
            after(job * gapMs, this::submit);
        }
        pass(count * gapMs + 1000);
    }

    void pass(double ms) {
        long endNanos = nowNanos + nanos(ms);
        after(ms, () -> {});
        while (!events.isEmpty() && events.element().atNanos <= endNanos) {
            nowNanos = Math.min(events.element().atNanos, scheduler.nextDeadlineNanos());
            if (events.element().atNanos == nowNanos) {
                events.remove().action.run();
            }
            scheduler.decide(nowNanos);
        }
    }

    void after(double ms, Runnable action) {
        events.add(new Event(nowNanos + nanos(ms), eventCount++, action));
    }

    BenefitEstimate benefit() {
        BenefitTally all = new BenefitTally();
        recorder.tallies(nowNanos).values().forEach(all::addAll);
        return BenefitEstimate.of(all, scheduler.rollout());
    }

    static long nanos(double ms) {
        return Math.round(ms * Nanos.PER_MILLI);
    }

    @Override
    public void launch(Copy copy) {
        after(0, () -> scheduler.started(copy, nowNanos));
        after(serviceMs.applyAsDouble(copy), () -> {
            if (fails.test(copy)) {
                scheduler.failed(copy, "error", copy.job().launchedCopies() == 1, nowNanos);
            } else {
                scheduler.answered(copy, Payload.EMPTY, nowNanos);
            }
            release(copy);
        });
    }

    @Override
    public void cancel(Copy copy, CancelReach reach, long delayNanos) {
        if (reach == CancelReach.RUNNING) {
            after(0, () -> release(copy));
        }
    }

    @Override
    public void hold(Copy copy, long delayNanos) {}

    @Override
    public void reply(Job job) {}

    private void submit() {
        JobRequest request = new JobRequest(new DrawKey(1, 0, jobs.size()), 1, Nanos.NEVER, true, Payload.EMPTY);
        Job job = scheduler.submit(requests.apply(request), this, nowNanos);
        jobs.add(job);
        afterArrival.accept(job);
    }

    private void release(Copy copy) {
        scheduler.released(copy, new ReleaseReport(true, 0, nowNanos - copy.launchNanos(), 0), nowNanos);
    }
}
