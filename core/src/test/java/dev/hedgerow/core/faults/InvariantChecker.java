package dev.hedgerow.core.faults;

import static dev.hedgerow.core.SchedulerFixture.ms;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.JobClass;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Holds the promise against what clients and workers saw. It reads none of the scheduler's state. */
final class InvariantChecker {
    /** How long after a fault's end a dispatcher may still be finding its way back to the worker. */
    private static final long RECOVERY_NANOS = ms(600);

    private static final int LAUNCHES_THAT_MAY_FAIL = 3;

    private final EventQueue time;
    private final FaultPlan plan;
    private final Map<String, Integer> seen;
    private final List<Entry> entries = new ArrayList<>();
    private final List<Trouble> troubles = new ArrayList<>();
    private int open;

    /** Worker 0 stands for all, as when the dispatcher itself is struck. */
    private record Trouble(int worker, long fromNanos, long toNanos) {}

    private final class Entry {
        final JobRequest job;
        final DispatcherNode dispatcher;
        final long arrivalNanos = time.now();
        final BitSet holders = new BitSet();
        final BitSet answerers = new BitSet();
        int runs;
        int mishaps;
        boolean aborted;
        boolean orphaned;
        Outcome outcome;

        Entry(JobRequest job, DispatcherNode dispatcher) {
            this.job = job;
            this.dispatcher = dispatcher;
        }

        int need() {
            return job.terms().need() > 0
                    ? job.terms().need()
                    : plan.settings.policy().need();
        }

        boolean allows(int worker) {
            List<JobClass> classes = plan.settings.cohorts().classes();
            List<Integer> own = job.terms().workers();
            return own.isEmpty()
                    ? classes.isEmpty() || classes.get(0).workers().contains(worker)
                    : own.contains(worker);
        }

        /** Whether enough of its workers were free of the troubles that pass the test. */
        boolean hadEnoughWorkers(Predicate<Trouble> counts) {
            return IntStream.rangeClosed(1, FaultPlan.WORKERS)
                            .filter(worker -> allows(worker)
                                    && troubles.stream()
                                            .noneMatch(trouble -> (trouble.worker == worker || trouble.worker == 0)
                                                    && counts.test(trouble)))
                            .count()
                    >= need();
        }

        void require(boolean holds, String otherwise) {
            if (!holds) {
                throw new AssertionError(
                        otherwise + " at " + time.now() + " ns: " + job + ", " + outcome + ", " + plan.settings);
            }
        }
    }

    /** Counts in {@code seen} what kinds of thing happened. */
    InvariantChecker(EventQueue time, FaultPlan plan, Map<String, Integer> seen) {
        this.time = time;
        this.plan = plan;
        this.seen = seen;
    }

    boolean isSettled() {
        return open == 0;
    }

    void troubled(int worker, long toNanos) {
        troubles.add(new Trouble(worker, time.now(), toNanos));
    }

    /** From now on no fault excuses anything. */
    void calm() {
        troubles.clear();
    }

    void submitted(JobRequest job, DispatcherNode dispatcher) {
        int index = (int) job.key().job();
        entries.addAll(Collections.nCopies(Math.max(0, index + 1 - entries.size()), null));
        entries.set(index, new Entry(job, dispatcher));
        open++;
    }

    void aborted(JobRequest job) {
        of(job).aborted = true;
    }

    /** Its clients learn from their broken connections that these jobs are over. */
    void crashed(DispatcherNode dispatcher) {
        for (Entry entry : entries) {
            if (entry != null && entry.dispatcher == dispatcher) {
                open -= entry.outcome == null ? 1 : 0;
                entry.orphaned = true;
            }
        }
    }

    void launched(JobRequest job, int worker) {
        Entry entry = of(job);
        entry.require(entry.outcome == null, "a copy was launched after the outcome");
        entry.require(time.now() - entry.arrivalNanos < job.timeoutNanos(), "a copy was launched after the deadline");
        entry.require(entry.allows(worker), "a copy went to a worker that is not eligible");
        entry.require(!entry.holders.get(worker), "two copies shared a worker");
        entry.holders.set(worker);
    }

    void ran(JobRequest job) {
        Entry entry = of(job);
        entry.runs++;
        entry.require(job.repeatable() || entry.runs == 1, "a job that is not repeatable ran twice");
        entry.require(entry.outcome == null || entry.outcome.status() != Status.REJECTED, "a rejected job ran");
    }

    void suffered(JobRequest job) {
        of(job).mishaps++;
    }

    Payload answer(JobRequest job, int worker) {
        of(job).answerers.set(worker);
        return signed(job, worker);
    }

    void released(JobRequest job, int worker, boolean withItsWorker) {
        Entry entry = of(job);
        entry.require(entry.holders.get(worker), "a copy was released twice");
        entry.holders.clear(worker);
        entry.mishaps += withItsWorker ? 1 : 0;
    }

    void tookOut(int readyWorkers, int need) {
        seen.merge("taken out", 1, Integer::sum);
        if (readyWorkers < need) {
            throw new AssertionError("errors took out too many workers at " + time.now() + " ns");
        }
    }

    void replied(JobRequest job, Outcome outcome) {
        Entry entry = of(job);
        entry.require(entry.outcome == null, "a job got a second outcome");
        entry.outcome = outcome;
        open--;
        seen.merge(outcome.status().name(), 1, Integer::sum);
        entry.require(isJustified(entry), "nothing justifies this outcome");
    }

    void requireAllReleased() {
        for (Entry entry : entries) {
            if (entry != null && !entry.orphaned) {
                entry.require(entry.outcome != null, "a job got no outcome");
                entry.require(entry.holders.isEmpty(), "a copy was never released");
            }
        }
    }

    private boolean isJustified(Entry entry) {
        JobRequest job = entry.job;
        Predicate<Trouble> inItsLife = trouble -> trouble.toNanos + RECOVERY_NANOS > entry.arrivalNanos;
        return switch (entry.outcome.status()) {
            case COMPLETED -> {
                List<Outcome.Answer> answers = entry.outcome.answers();
                yield answers.size() == entry.need()
                        && answers.stream()
                                        .map(Outcome.Answer::worker)
                                        .distinct()
                                        .count()
                                == answers.size()
                        && answers.stream()
                                .allMatch(answer -> entry.answerers.get(answer.worker())
                                        && answer.payload().equals(signed(job, answer.worker())));
            }
            case FAILED ->
                entry.mishaps >= (job.repeatable() ? LAUNCHES_THAT_MAY_FAIL : 1) || !entry.hadEnoughWorkers(inItsLife);
            case TIMED_OUT ->
                time.now() - entry.arrivalNanos >= job.timeoutNanos()
                        && (job.timeoutNanos() < FaultPlan.AMPLE_NANOS
                                || !entry.hadEnoughWorkers(trouble -> trouble.toNanos >= time.now()));
            case REJECTED ->
                entry.runs == 0
                        && ((entry.need() > 1
                                        && !(job.repeatable()
                                                && plan.settings.policy().servesQuorums()))
                                || (plan.tight && open > 0));
            case ABORTED -> entry.aborted;
            case UNSENT -> false;
        };
    }

    private Entry of(JobRequest job) {
        return entries.get((int) job.key().job());
    }

    private static Payload signed(JobRequest job, int worker) {
        return Payload.of(new byte[] {(byte) job.key().job(), (byte) worker});
    }
}
