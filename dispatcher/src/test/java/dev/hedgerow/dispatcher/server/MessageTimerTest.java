package dev.hedgerow.dispatcher.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.result.MessageTimes;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.dispatcher.transport.RoundTripTotals;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class MessageTimerTest {
    private static final long PING_NANOS = 100;

    private final List<Copy> copies = new ArrayList<>();
    private long nowNanos;
    private final MessageTimer timer = new MessageTimer(1, () -> nowNanos, worker -> PING_NANOS);

    @Test
    void aWinnersWorkIsItsRoundTripLessTheTimeOnTheWorkerAndAPing() {
        MessageTimes times = serveOneJob(new ReleaseReport(true, 20, 5000, 7), 5180);

        assertThat(times.copyWorkNanos()).containsExactly(60L);
        assertThat(times.startDelaysNanos()).containsExactly(20L);
        assertThat(times.jobNanos()).isEqualTo(Map.of(1L, 5180L));
        assertThat(times.workers()).containsExactly(new MessageTimes.WorkerTotals(2, 200, 1, 7));
    }

    @Test
    void aWaitInTheWorkersQueueIsNoWork() {
        MessageTimes times = serveOneJob(new ReleaseReport(true, 3000, 5000, 0), 8160);

        assertThat(times.copyWorkNanos()).containsExactly(60L);
        assertThat(times.startDelaysNanos()).isEmpty();
    }

    private MessageTimes serveOneJob(ReleaseReport release, long answeredNanos) {
        Scheduler scheduler = new Scheduler(
                new SchedulerSettings(new ForkPolicy(1), CancelSettings.FREE),
                SchedulerEffects.launchesOnly(copies::add),
                timer);
        scheduler.workerJoined(1, 1, 0);
        scheduler.submit(new JobRequest(new DrawKey(1, 0, 1), 1, Nanos.NEVER, true, Payload.EMPTY), this, 0);
        scheduler.decide(0);
        scheduler.started(copies.get(0), 0);
        nowNanos = answeredNanos;
        scheduler.answered(copies.get(0), Payload.EMPTY, nowNanos);
        scheduler.released(copies.get(0), release, nowNanos);
        return timer.times(List.of(new RoundTripTotals(2, 2 * PING_NANOS)));
    }
}
