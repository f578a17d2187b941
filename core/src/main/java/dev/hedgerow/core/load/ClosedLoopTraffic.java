package dev.hedgerow.core.load;

import dev.hedgerow.core.Nanos;

/**
 * Saturates the system by keeping a fixed number of jobs in it: a new one is offered for each that leaves. Jobs count
 * as measured by the order in which they end, and not that in which they were offered: first the warm-up's outcomes,
 * then the measured ones.
 */
final class ClosedLoopTraffic implements TrafficSource {
    private final LoadProfile load;
    /** How many more jobs must be offered to fill the backlog. */
    private int vacancies;

    private long lastVacancyNanos;
    private long offered;

    private boolean warmedUp;
    /** The outcomes so far in the current part of the run: the warm-up, or the measured part. */
    private long outcomes;

    private long measuredFromNanos;
    private long measuredNanos;
    private double progress;

    ClosedLoopTraffic(LoadProfile load, int backlog) {
        this.load = load;
        vacancies = backlog;
        warmedUp = load.warmup().isOver(0, 0);
    }

    @Override
    public long nextDueNanos() {
        return vacancies > 0 && !isFinished() ? lastVacancyNanos : Nanos.NEVER;
    }

    @Override
    public Offer take() {
        vacancies--;
        return new Offer(load.request(load.key(++offered)), lastVacancyNanos);
    }

    @Override
    public boolean settle(Offer offer, long nowNanos) {
        if (isFinished()) {
            return false;
        }
        outcomes++;
        if (warmedUp) {
            measuredNanos = nowNanos - measuredFromNanos;
            progress = load.measured().progress(outcomes, measuredNanos);
            return true;
        }
        if (load.warmup().isOver(outcomes, nowNanos)) {
            warmedUp = true;
            outcomes = 0;
            measuredFromNanos = nowNanos;
        }
        return false;
    }

    @Override
    public void leave(long nowNanos) {
        vacancies++;
        lastVacancyNanos = nowNanos;
    }

    @Override
    public boolean isFinished() {
        return progress >= 1;
    }

    @Override
    public boolean isMeasuring(long nowNanos) {
        return warmedUp && !isFinished();
    }

    @Override
    public long measuredNanos() {
        return measuredNanos;
    }

    @Override
    public double progress() {
        return Math.min(1, progress);
    }
}
