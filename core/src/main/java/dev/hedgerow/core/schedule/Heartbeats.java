package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;
import java.util.function.Consumer;

/** Notices silence. Pings are counted, not time, so a dispatcher that was itself frozen blames nobody. */
final class Heartbeats {
    private final Fleet fleet;
    private final Effects effects;
    private final Consumer<Worker> onSilence;
    private long intervalNanos;
    private int silentBeats;
    private long nextNanos = Nanos.NEVER;

    Heartbeats(Fleet fleet, Effects effects, Consumer<Worker> onSilence) {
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
            if (worker.unansweredPings++ < silentBeats) {
                effects.ping(worker);
            } else {
                onSilence.accept(worker);
                effects.disconnect(worker);
            }
        }
    }

    long nextDeadlineNanos() {
        return nextNanos;
    }
}
