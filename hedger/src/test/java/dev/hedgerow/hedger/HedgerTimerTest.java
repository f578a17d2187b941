package dev.hedgerow.hedger;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** When a hedger sets its timer and when it lets it rest, in simulated time. */
@SuppressWarnings("FutureReturnValueIgnored") // Most tests look only at the attempts of a call.
class HedgerTimerTest extends HedgerFixture {
    private int timersSet;
    private boolean refusesTimers;
    private final Hedger<String> hedger = builder()
            .hedgeAfter(ms(0.1))
            .scheduler((task, delay, unit) -> {
                if (refusesTimers) {
                    throw new RejectedExecutionException();
                }
                timersSet++;
                return clock.schedule(task, delay, unit);
            })
            .build(THREE);

    @Test
    void aDelayBelowAMillisecondIsKeptToTheNanosecond() {
        call(builder().hedgeAfter(Duration.ofNanos(123_456)).build(THREE));
        clock.advance(ms(1));

        assertThat(attempt(1).at).isEqualTo(Duration.ofNanos(123_456));
    }

    @Test
    void underVeryManyCallsTheTimerRestsAndHedgesStayOnTime() {
        for (int micros = 0; micros < 20_000; micros++) {
            hedger.call(CompletableFuture::completedFuture).join();
            if (micros == 10_000 || micros == 19_999) {
                call(hedger);
            }
            clock.advance(ms(0.001));
        }
        clock.advance(ms(1));

        assertThat(timersSet).isLessThan(30);
        assertThat(attempt(1).at).isEqualTo(ms(10.1));
        assertThat(attempt(3).at).as("a hedge after the calls have stopped").isLessThanOrEqualTo(ms(21));
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.05, 0.9, 1.5, 30})
    void aTimeoutAfterVeryManyCallsHaveStoppedIsAtMostAMillisecondLate(double timeoutMs) {
        callEveryMicrosecond(3500);
        CompletableFuture<String> call =
                hedger.call(options.withRepeatable(false).withTimeout(ms(timeoutMs)), this::start);
        clock.advance(ms(timeoutMs + 1));

        assertThat(errorOf(call)).isInstanceOf(TimeoutException.class);
        assertNothingLeft(hedger);
    }

    @Test
    void aRestingTimerEndsWhenTheCallsDoAndTheNextHedgeIsOnTime() {
        callEveryMicrosecond(3500);
        clock.advance(ms(2));
        assertThat(clock.pendingTasks()).isZero();

        call(hedger);
        clock.advance(ms(1));
        assertThat(attempt(1).at).isEqualTo(ms(5.6));
    }

    @Test
    void closingCancelsARestingTimer() {
        callEveryMicrosecond(3500);
        assertThat(clock.pendingTasks()).isOne();

        hedger.close();
        assertThat(clock.pendingTasks()).isZero();
    }

    @Test
    void theNextCallSetsATimerInPlaceOfARestingOneThatWasRefused() {
        callEveryMicrosecond(3500);
        refusesTimers = true;
        clock.advance(ms(1));
        refusesTimers = false;

        call(hedger);
        clock.advance(ms(1));
        assertThat(attempt(1).at).isEqualTo(ms(4.6));
    }

    private void callEveryMicrosecond(int calls) {
        for (int index = 0; index < calls; index++) {
            hedger.call(CompletableFuture::completedFuture).join();
            clock.advance(ms(0.001));
        }
    }
}
