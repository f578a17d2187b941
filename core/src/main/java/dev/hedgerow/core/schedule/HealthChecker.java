package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;
import java.util.function.Consumer;

/**
 * Notices silence in two steps: a worker that lets a quarter of the allowed pings go unanswered is quiet, and one that
 * lets them all is gone. Pings are counted, not time, so a dispatcher that was itself frozen blames nobody.
 */
final class HealthChecker {
    private final WorkerSet fleet;
    private final SchedulerEffects effects;
    private final Consumer<Worker> onQuiet;
    private final Consumer<Worker> onSilence;
    private long intervalNanos;
    private int silentBeats;
    private long nextNanos = Nanos.NEVER;

    HealthChecker(WorkerSet fleet, SchedulerEffects effects, Consumer<Worker> onQuiet, Consumer<Worker> onSilence) {
        this.onQuiet = onQuiet;
        this.fleet = fleet;
        this.effects = effects;
        this.onSilence = onSilence;
    }

    void start(long intervalNanos, int silentBeats, long nowNanos) {
        this.intervalNanos = intervalNanos;
        this.silentBeats = silentBeats;
        nextNanos = nowNanos + intervalNanos;
    }

    void advance(long nowNanos) {
        if (nowNanos < nextNanos) {
            return;
        }
        nextNanos = nowNanos + intervalNanos;
        for (int number = 1; number <= fleet.size(); number++) {
            Worker worker = fleet.worker(number);
            if (worker.state == Worker.State.GONE || worker.state == Worker.State.EXPECTED) {
                continue;
            }
            int missed = worker.unansweredPings++;
            if (missed >= silentBeats) {
                onSilence.accept(worker);
                effects.disconnect(worker);
            } else {
                effects.ping(worker);
                if (missed == Math.max(2, silentBeats / 4)) {
                    onQuiet.accept(worker);
                }
            }
        }
    }

    /** How long a worker may be silent. */
    long limitNanos() {
        return intervalNanos * silentBeats;
    }

    long nextDeadlineNanos() {
        return nextNanos;
    }
}
