package dev.hedgerow.core.load;

import dev.hedgerow.core.Nanos;

/** Saturated traffic: a new job for each that leaves. What is measured are the answers that follow the warm-up's. */
final class ClosedLoopTraffic implements TrafficSource {
    private final LoadProfile load;
    private int room;
    private long roomSinceNanos;
    private long offered;

    private boolean warm;
    private long answers;
    private long measuredFromNanos;
    private long measuredNanos;
    private double progress;

    ClosedLoopTraffic(LoadProfile load, int size) {
        this.load = load;
        room = size;
        warm = load.warmup().isOver(0, 0);
    }

    @Override
    public long nextDueNanos() {
        return room > 0 && !isFinished() ? roomSinceNanos : Nanos.NEVER;
    }

    @Override
    public Offer take() {
        room--;
        return new Offer(load.request(load.key(++offered)), roomSinceNanos);
    }

    @Override
    public boolean settle(Offer offer, long nowNanos) {
        if (isFinished()) {
            return false;
        }
        answers++;
        if (warm) {
            measuredNanos = nowNanos - measuredFromNanos;
            progress = load.measured().progress(answers, measuredNanos);
            return true;
        }
        if (load.warmup().isOver(answers, nowNanos)) {
            warm = true;
            answers = 0;
            measuredFromNanos = nowNanos;
        }
        return false;
    }

    @Override
    public void leave(long nowNanos) {
        room++;
        roomSinceNanos = nowNanos;
    }

    @Override
    public boolean isFinished() {
        return progress >= 1;
    }

    @Override
    public boolean isMeasuring(long nowNanos) {
        return warm && !isFinished();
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
