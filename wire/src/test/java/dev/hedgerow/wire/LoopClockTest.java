package dev.hedgerow.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class LoopClockTest {
    @Test
    void aHeldClockStandsStillOnlyForTheLoopAndOnlyUntilTheLastRelease() {
        try (Loop loop = new Loop("clock")) {
            long heldNanos = nowAfter(loop, loop::holdClock);
            await().until(() -> loop.nowNanos() > heldNanos);

            assertThat(nowAfter(loop, loop::holdClock)).isEqualTo(heldNanos);
            assertThat(nowAfter(loop, loop::releaseClock)).isEqualTo(heldNanos);
            assertThat(nowAfter(loop, loop::releaseClock)).isGreaterThan(heldNanos);
        }
    }

    /** Runs the action on the loop, and returns the time that the loop sees afterwards. */
    private static long nowAfter(Loop loop, Runnable action) {
        return CompletableFuture.runAsync(action, loop)
                .thenApplyAsync(done -> loop.nowNanos(), loop)
                .join();
    }
}
