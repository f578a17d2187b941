package dev.hedgerow.hedger;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Hedgers in simulated time, whose attempts a test ends by hand. */
abstract class HedgerFixture {
    static final List<String> THREE = List.of("a", "b", "c");

    /** An attempt that has been started. */
    static final class Started extends CompletableFuture<String> {
        final String replica;
        final Duration at;
        boolean ignoresCancel;
        int cancels;

        Started(String replica, Duration at) {
            this.replica = replica;
            this.at = at;
        }

        @Override
        public boolean cancel(boolean mayInterruptIfRunning) {
            cancels += mayInterruptIfRunning ? 1 : 0;
            return !ignoresCancel && super.cancel(mayInterruptIfRunning);
        }
    }

    final ManualClock clock = new ManualClock();
    final List<Started> started = new ArrayList<>();
    final List<String> discarded = new ArrayList<>();

    /** Takes results that start with 5 for failures, and records what is discarded. */
    final CallOptions<String> options = CallOptions.<String>defaults()
            .withFailureIf(result -> result.startsWith("5"))
            .withDiscard(discarded::add);

    static Duration ms(double millis) {
        return Duration.ofNanos(Math.round(millis * 1e6));
    }

    static Throwable errorOf(CompletableFuture<?> call) {
        assertThat(call).isCompletedExceptionally();
        return call.handle((result, error) -> error).join();
    }

    static void assertAddsUp(HedgerStats stats) {
        assertThat(stats.attemptsWon()
                        + stats.attemptsLost()
                        + stats.attemptsCancelled()
                        + stats.attemptsFailed()
                        + stats.attemptsInFlight())
                .isEqualTo(stats.attemptsLaunched());
    }

    HedgerBuilder<String> builder() {
        return Hedger.<String>builder()
                .clock(clock::nanoTime)
                .scheduler(clock::schedule)
                .executor(Runnable::run)
                .seed(1);
    }

    Hedger<String> hedgingAfter(double millis) {
        return builder().hedgeAfter(ms(millis)).build(THREE);
    }

    Started start(String replica) {
        Started attempt = new Started(replica, Duration.ofNanos(clock.nanoTime()));
        started.add(attempt);
        return attempt;
    }

    CompletableFuture<String> call(Hedger<String> hedger) {
        return hedger.call(options, this::start);
    }

    Started attempt(int index) {
        return started.get(index);
    }

    Started lastAttempt() {
        return started.get(started.size() - 1);
    }

    List<String> replicasAsked() {
        return started.stream().map(attempt -> attempt.replica).toList();
    }

    /** Lets the last timer lapse, and checks that the hedger holds nothing. */
    void assertNothingLeft(Hedger<String> hedger) {
        clock.advance(Duration.ofSeconds(1));
        HedgerStats stats = hedger.stats();
        assertThat(stats.callsOpen()).isZero();
        assertThat(stats.attemptsInFlight()).isZero();
        assertThat(clock.pendingTasks()).isZero();
        assertAddsUp(stats);
    }
}
