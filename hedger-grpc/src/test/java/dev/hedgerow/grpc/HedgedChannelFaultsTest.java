package dev.hedgerow.grpc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.grpc.ManualGrpcServers.Received;
import io.grpc.CallOptions;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Status;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds a hedged channel against faults that users of other hedging clients have reported. */
class HedgedChannelFaultsTest extends HedgedChannelFixture {
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void copiesGoToDifferentServersAlsoOnAChannelsFirstCall(boolean isFirstCall) throws Exception {
        settings.hedger(hedger -> hedger.hedgeAfter(DELAY, DELAY.multipliedBy(2)));
        if (isFirstCall) {
            startCold(3);
        } else {
            start(3);
        }
        RecordedCall call = call(GET);
        Received first = servers.next();
        untilReplicasAre(ports);
        Received second = hedge();
        Received third = hedge();
        second.answer("second");

        assertThat(List.of(first.port(), second.port(), third.port())).containsExactlyInAnyOrderElementsOf(ports);
        assertThat(call.allEvents()).containsExactly("headers", "second", "OK");
        until(() -> first.isCancelled() && third.isCancelled());
    }

    @Test
    void theFirstCallOfAChannelWithOneServerGetsNoSecondCopyThere() throws Exception {
        startCold(1);
        RecordedCall call = call(GET);
        Received only = servers.next();
        untilReplicasAre(ports);
        clock.advance(DELAY);
        until(() -> stats().attemptsInFlight() == 1);
        only.answer("slow");

        assertThat(call.allEvents()).containsExactly("headers", "slow", "OK");
        assertThat(servers.received()).isOne();
    }

    @Test
    void aFastFailureAfterHeadersIsRetriedAtOnceAndLeavesNoTrace() throws Exception {
        start(2);
        RecordedCall call = call(GET);
        Received first = servers.next();
        first.call().sendHeaders(note("of the failure"));
        first.fail(Status.UNAVAILABLE);
        servers.next().answer("good");

        assertThat(call.allEvents()).containsExactly("headers", "good", "OK");
    }

    @Test
    void aFailedHedgeLeavesTheSlowFirstCopyToSucceed() throws Exception {
        start(2);
        RecordedCall call = call(GET);
        Received first = servers.next();
        hedge().fail(Status.RESOURCE_EXHAUSTED);
        until(() -> stats().attemptsFailed() == 1);
        first.answer("slow");

        assertThat(call.allEvents()).containsExactly("headers", "slow", "OK");
    }

    @Test
    void ifAllFailTheCallerGetsOneServersStatusAndTrailers() throws Exception {
        start(2);
        servers.answerWith(copy ->
                copy.call().close(Status.UNAVAILABLE.withDescription("" + copy.port()), note("" + copy.port())));
        RecordedCall call = call(GET);

        assertThat(call.allEvents())
                .containsExactly("UNAVAILABLE " + call.closed.get().getDescription());
        assertThat(servers.received()).isGreaterThan(1);
    }

    @Test
    void withNoBudgetTheOnlyCopysFailureComesAtOnce() throws Exception {
        settings.hedger(hedger -> hedger.budget(0).retryBudget(0));
        start(2);
        RecordedCall call = call(GET);
        servers.next().fail(Status.UNAVAILABLE);

        assertThat(call.code()).isEqualTo(Status.Code.UNAVAILABLE);
        assertThat(servers.received()).isOne();
    }

    @ParameterizedTest
    @ValueSource(strings = {"-1", "soon", "500"})
    void aPushbackPutsOffTheRetryOrRulesItOut(String millis) throws Exception {
        start(2);
        RecordedCall call = call(GET);
        Metadata trailers = new Metadata();
        trailers.put(Metadata.Key.of("grpc-retry-pushback-ms", Metadata.ASCII_STRING_MARSHALLER), millis);
        servers.next().call().close(Status.UNAVAILABLE, trailers);
        until(() -> stats().attemptsFailed() == 1);
        clock.advance(Duration.ofMillis(499));

        assertThat(stats().attemptsInFlight()).isZero();
        if (millis.equals("500")) {
            hedge().answer("later");
        }
        assertThat(call.code()).isEqualTo(millis.equals("500") ? Status.Code.OK : Status.Code.UNAVAILABLE);
    }

    @Test
    void aLargeAnswerArrivesWholeWhileItsLoserIsCancelled() throws Exception {
        start(2);
        RecordedCall call = call(GET, CallOptions.DEFAULT.withMaxInboundMessageSize(6_000_000));
        servers.next();
        String large = "0123456789".repeat(500_000);
        hedge().answer(large);

        assertThat(call.allEvents()).containsExactly("headers", large, "OK");
    }

    @Test
    void noCopyStartsAfterTheDeadline() throws Exception {
        settings.hedger(hedger -> hedger.hedgeAfter(Duration.ofSeconds(80), Duration.ofSeconds(160)));
        start(3);
        RecordedCall call = call(GET, CallOptions.DEFAULT.withDeadlineAfter(100, TimeUnit.SECONDS));
        Received first = servers.next();
        clock.advance(Duration.ofSeconds(80));
        Received second = servers.next();
        clock.advance(Duration.ofSeconds(100));

        assertThat(call.allEvents()).containsExactly("DEADLINE_EXCEEDED");
        until(() -> first.isCancelled() && second.isCancelled());
        assertThat(servers.received()).isEqualTo(2);
    }

    @Test
    void aSlowCallThatIsNotOptedInRunsOnceAlsoWhenItsServerDies() throws Exception {
        start(2);
        RecordedCall call = call(ManualGrpcServers.method("shop.Cart/Add", MethodType.UNARY, false));
        Received only = servers.next();
        clock.advance(DELAY.multipliedBy(3));
        servers.kill(only.port());

        assertThat(call.code()).isNotEqualTo(Status.Code.OK);
        assertThat(servers.received()).isOne();
    }

    @Test
    void racesOfAnswersFailuresCancelsAndResolverUpdatesCloseEachCallOnceAndLeaveNothing() throws Exception {
        settings = HedgingInterceptor.builder().hedger(hedger -> hedger.hedgeAfter(Duration.ZERO));
        startCold(4);
        Random random = new Random(1);
        servers.answerWith(copy -> {
            if (random.nextInt(5) == 0) {
                copy.fail(Status.UNAVAILABLE);
            } else {
                copy.answer("answer");
            }
        });
        int count = Boolean.getBoolean("hedgerow.allTests") ? 10_000 : 500;
        List<RecordedCall> calls = new ArrayList<>();

        for (int sent = 1; sent <= count; sent++) {
            calls.add(call(sent % 2 == 0 ? GET : WATCH));
            if (sent % 3 == 0) {
                calls.get(Math.max(0, sent - 1 - random.nextInt(10))).call.cancel("given up", null);
            }
            if (sent % 50 == 0) {
                resolver.list(ports.subList(random.nextInt(2), 3 + random.nextInt(2)));
            }
            if (sent > 20) {
                calls.get(sent - 20).closed.get();
            }
        }

        channel.shutdown();
        assertThat(channel.awaitTermination(60, TimeUnit.SECONDS)).isTrue();
        until(() -> servers.openCalls() == 0 && stats().attemptsInFlight() == 0 && stats().callsOpen() == 0);
        assertThat(calls)
                .map(call -> String.join(",", call.allEvents()))
                .allMatch(events -> events.matches("headers,answer,OK|UNAVAILABLE|(headers,(answer,)?)?CANCELLED"))
                .filteredOn(events -> events.endsWith("OK"))
                .hasSizeGreaterThan(count / 2);
        assertThat(stats().hedges()).isGreaterThan(count / 2);
    }
}
