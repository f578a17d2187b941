package dev.hedgerow.core.queue;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.ReleaseReport;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A queue whose work, like a real handler, takes time to stop. */
class SlowToStopTest implements WorkerQueue.Effects<SlowToStopTest.Named>, WorkerQueue.Service<SlowToStopTest.Named> {
    static final class Named extends QueueEntry<Named> {
        final String name;

        Named(String name, int level) {
            super(level);
            this.name = name;
        }
    }

    private final List<String> log = new ArrayList<>();
    private final WorkerQueue<Named> queue = new WorkerQueue<>(2, this, this);
    private ReleaseReport last;

    @Test
    void theCancelDelayBeginsWhenTheWorkHasStopped() {
        Named loser = launch("loser", 0);

        queue.cancel(loser, CancelReach.RUNNING, 3, 10);
        queue.hold(loser, 0);
        queue.finished(loser, 0, 15);
        assertThat(queue.running()).isEqualTo(1);
        queue.advance(18);

        assertThat(log).containsExactly("run loser", "halt loser", "release loser");
        assertThat(last).isEqualTo(new ReleaseReport(true, 0, 18, 0, 8, 0));
    }

    @Test
    void oneUrgentCopyPreemptsOnlyOneHoweverLongThatTakes() {
        launch("old", -1);
        Named young = launch("young", -1);
        launch("urgent", 0);

        queue.decide(5);
        queue.finished(young, 0, 9);
        queue.decide(9);

        assertThat(log).containsExactly("run old", "run young", "halt young", "run urgent");
        assertThat(queue.queued()).isEqualTo(1);
    }

    @Test
    void aSecondUrgentCopyDoesNotWaitForTheFirstPreemption() {
        launch("old", -1);
        launch("young", -1);

        launch("urgent", 0);
        launch("also urgent", 0);

        assertThat(log).endsWith("halt young", "halt old");
    }

    @Test
    void aCopyThatIsCancelledWhileItYieldsDoesNotComeBack() {
        launch("old", -1);
        Named young = launch("young", -1);
        launch("urgent", 0);

        queue.cancel(young, CancelReach.RUNNING, 0, 1);
        queue.finished(young, 0, 2);
        queue.decide(2);

        assertThat(log).endsWith("halt young", "release young", "run urgent");
        assertThat(queue.queued()).isZero();
    }

    private Named launch(String name, int level) {
        Named entry = new Named(name, level);
        queue.enqueue(entry, 0);
        queue.decide(0);
        return entry;
    }

    @Override
    public void run(Named entry, long nowNanos) {
        log.add("run " + entry.name);
    }

    @Override
    public void halt(Named entry, long nowNanos) {
        log.add("halt " + entry.name);
    }

    @Override
    public boolean haltsAtOnce() {
        return false;
    }

    @Override
    public void started(Named entry) {}

    @Override
    public void answered(Named entry, long heldNanos) {
        log.add("answer " + entry.name);
    }

    @Override
    public void released(Named entry, ReleaseReport release) {
        log.add("release " + entry.name);
        last = release;
    }
}
