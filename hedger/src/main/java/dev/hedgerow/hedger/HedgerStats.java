package dev.hedgerow.hedger;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.JobTotals;
import dev.hedgerow.core.schedule.Copy.Fate;
import dev.hedgerow.core.schedule.RetryCause;
import java.util.List;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The counts of a hedger since it was built, as of one moment. So the attempts that were launched always equal those that won, lost,
 * were cancelled, failed or are in flight.
 */
public final class HedgerStats {
    /** What one worker number is at this moment. Its name is empty while no replica has the number. */
    record WorkerState(String name, int inFlight, boolean isReady, boolean isTakenOut) {}

    final JobTotals totals;
    final List<WorkerState> workers;
    private final int open;
    private final int waiting;

    HedgerStats(JobTotals totals, List<WorkerState> workers, int open, int waiting) {
        this.totals = totals;
        this.workers = workers;
        this.open = open;
        this.waiting = waiting;
    }

    /** Returns the calls that have no outcome yet. */
    public long callsOpen() {
        return open;
    }

    /** Returns the open calls that wait for a replica to have room. */
    public long callsWaiting() {
        return waiting;
    }

    /** Returns the calls that got their answers. */
    public long callsCompleted() {
        return totals.jobs(Status.COMPLETED);
    }

    /** Returns the calls whose attempts failed, or that were in flight when the hedger was closed. */
    public long callsFailed() {
        return totals.jobs(Status.FAILED);
    }

    /** Returns the calls that were refused without an attempt. */
    public long callsRejected() {
        return totals.jobs(Status.REJECTED);
    }

    /** Returns the calls whose timeouts passed. */
    public long callsTimedOut() {
        return totals.jobs(Status.TIMED_OUT);
    }

    /** Returns the calls that their callers gave up. */
    public long callsCancelled() {
        return totals.jobs(Status.ABORTED);
    }

    /** Returns all attempts, whatever has become of them. */
    public long attemptsLaunched() {
        return sum(JobTotals.WorkerTotals::launched);
    }

    /** Returns the attempts that have neither ended nor been cancelled. */
    public long attemptsInFlight() {
        return workers.stream().mapToLong(WorkerState::inFlight).sum();
    }

    /** Returns the attempts whose answers counted for their calls. */
    public long attemptsWon() {
        return sum(worker -> worker.released(Fate.WON));
    }

    /** Returns the attempts that ran on to an answer after their calls had ended, as under {@link CancelEffect#NONE}. */
    public long attemptsLost() {
        return sum(worker -> worker.released(Fate.LOST));
    }

    /** Returns the attempts that were cancelled. */
    public long attemptsCancelled() {
        return sum(worker -> worker.released(Fate.CANCELLED));
    }

    /** Returns the attempts that ended with an exception or with a result that is a failure. */
    public long attemptsFailed() {
        return sum(worker -> worker.released(Fate.FAILED));
    }

    /** Returns the attempts beyond those that their calls needed, which the budget limits. A retry is not one. */
    public long hedges() {
        return totals.extraCopies();
    }

    /** Returns the calls that a hedge answered. */
    public long hedgesWon() {
        return totals.wonByExtra();
    }

    /** Returns the attempts that took the place of one that had failed. */
    public long retries() {
        return Stream.of(RetryCause.values()).mapToLong(totals::retries).sum();
    }

    /** Describes the main counts in one line, for a log. */
    @Override
    public String toString() {
        return "calls: " + callsCompleted() + " completed, " + callsFailed() + " failed, " + callsRejected()
                + " rejected, "
                + callsTimedOut() + " timed out, " + callsCancelled() + " cancelled, " + open + " open; attempts: "
                + attemptsLaunched() + " launched, " + hedges() + " hedges of which " + hedgesWon() + " won, "
                + retries()
                + " retries";
    }

    private long sum(ToLongFunction<JobTotals.WorkerTotals> count) {
        return IntStream.rangeClosed(1, totals.workerCount())
                .mapToObj(totals::worker)
                .mapToLong(count)
                .sum();
    }
}
