package dev.hedgerow.dispatcher.proxy;

import static dev.hedgerow.wire.GrpcStatus.INTERNAL;
import static dev.hedgerow.wire.GrpcStatus.OK;
import static dev.hedgerow.wire.GrpcStatus.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.http.grpc.GrpcTimeout;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.handler.codec.http2.Http2Error;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which gRPC calls get further copies and when, what those carry, and which of them wins. */
class GrpcHedgingTest extends GrpcFixture {
    private static final String PUSHBACK = "grpc-retry-pushback-ms: ";

    @Test
    void aRouteOptsInOneMethodOrOneService() throws Exception {
        start(IN_ORDER + "http: {routes: [{path: /a.B/Get, replicate: true}, {path: /a.C, replicate: true}]}");
        one.script = stream -> sendTrailersOnly(stream, UNAVAILABLE);
        answering(two, "second");

        assertAnswered(open("/a.B/Get").lastData(message("")), "second");
        assertAnswered(open("/a.C/Any").lastData(message("")), "second");
        assertTrailersOnly(open("/a.B/GetAndDelete").lastData(message("")), UNAVAILABLE);
        assertTrailersOnly(open("/a.CD/Any").lastData(message("")), UNAVAILABLE);
    }

    @Test
    void theFirstCopyStartsAtOnceAndTheSecondWhenTheClientHasFinished() throws Exception {
        start(BOTH, OPT_IN);
        RawHttp2Stream client = open(METHOD).data(message("a"));
        RawHttp2Stream first = one.take();
        RawHttp2Frame head = first.next();
        assertThat(first.next().payload()).isEqualTo(message("a"));
        holdsFor(250, () -> two.requests.get() == 0);

        client.lastData(message("b"));
        assertThat(first.body(head).body()).isEqualTo(message("b"));
        RawHttp2Stream second = two.take();
        assertThat(second.read().body()).isEqualTo(message("a") + message("b"));
        answer(second, "second");
        assertAnswered(client, "second");
        assertThat(first.awaitReset()).isEqualTo(Http2Error.CANCEL);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aRetryWaitsForTheRestOfTheRequestButNotForEver(boolean clientFinishes) throws Exception {
        start(IN_ORDER, OPT_IN);
        sampleBuffers();
        RawHttp2Stream client = open(METHOD).data(message("a"));
        sendTrailersOnly(one.take(), UNAVAILABLE, "grpc-message: busy");
        holdsFor(100, () -> two.requests.get() == 0);

        if (clientFinishes) {
            String rest = message("b".repeat(200_000));
            client.lastData(rest);
            assertThat(two.take().read().body()).isEqualTo(message("a") + rest);
        } else {
            assertThat(assertTrailersOnly(client, UNAVAILABLE).get("grpc-message"))
                    .isEqualTo("busy");
        }
    }

    @Test
    void headersAndThenAFailureLoseToALaterAnswer() throws Exception {
        start(BOTH, OPT_IN);
        RawHttp2Stream client = call();
        RawHttp2Stream first = sendHeaders(one.take(), "from: first");
        holdsFor(250, () -> !client.hasNext());
        sendTrailers(first, UNAVAILABLE);
        eventually().until(() -> runningCopies() == 1);
        answer(two.take(), "second");

        RawHttp2Stream.Message response = client.read();
        assertThat(response.head().get("from")).isNull();
        assertThat(response.body()).isEqualTo(message("second"));
        assertThat(fates(logged(1).get(0))).containsExactly("failed", "won");
    }

    @Test
    void underWinAtEndAMessageThatAFailureFollowsLoses() throws Exception {
        start(IN_ORDER + "http: {routes: [{replicate: true, win_at: end}]}");
        one.script = stream -> {
            stream.read();
            sendTrailers(sendHeaders(stream).data(message("first")), UNAVAILABLE);
        };
        answering(two, "second");

        assertAnswered(call(), "second");
    }

    @Test
    void aRoutesTimeoutEndsACallThatHasOnlyHeadersBeforeItsOwnDeadline() throws Exception {
        start(IN_ORDER + "http: {routes: [{replicate: true, timeout: 200ms}]}");
        one.script = stream -> sendHeaders(stream);

        assertTrailersOnly(call("grpc-timeout: 1H"), GrpcStatus.DEADLINE_EXCEEDED);
    }

    @Test
    void halfAMessageLosesToAWholeOne() throws Exception {
        start(BOTH, OPT_IN);
        RawHttp2Stream client = call();
        sendHeaders(one.take()).data(message("first").substring(0, 7));
        holdsFor(100, () -> !client.hasNext());
        answer(two.take(), "second");
        assertAnswered(client, "second");
    }

    @Test
    void aMessageTooLargeToHoldWinsBeforeItIsWhole() throws Exception {
        start(BOTH, OPT_IN);
        RawHttp2Stream client = call();
        String large = message("x".repeat(100_000));
        RawHttp2Stream first = sendHeaders(one.take()).data(large.substring(0, 70_000));
        RawHttp2Frame head = client.next();
        sendTrailers(first.data(large.substring(70_000)), OK);
        assertThat(client.body(head).body()).isEqualTo(large);
    }

    @ParameterizedTest
    @CsvSource({"UNAVAILABLE, true", "RESOURCE_EXHAUSTED, true", "ABORTED, true", "INTERNAL, false", "NOT_FOUND, false"
    })
    void onlyTheDefaultFailuresAndTheRoutesOwnAreRetried(GrpcStatus status, boolean isFailure) throws Exception {
        start(IN_ORDER + "http: {routes: [{path: /shop.Cart, replicate: true, fails_on: {grpc_status: [ABORTED]}}]}");
        answering(two, "second");
        RawHttp2Stream client = call();
        sendTrailersOnly(one.take(), status);

        if (isFailure) {
            assertAnswered(client, "second");
        } else {
            assertTrailersOnly(client, status);
        }
    }

    /** The ways in which a copy can end without an answer that a client could use. */
    enum Fault {
        HTTP_503,
        NO_STATUS,
        OK_WITHIN_A_MESSAGE,
        RESET_WITHIN_A_MESSAGE
    }

    @ParameterizedTest
    @EnumSource
    void aBrokenResponseIsRetried(Fault fault) throws Exception {
        start(IN_ORDER, OPT_IN);
        answering(two, "second");
        RawHttp2Stream client = call();
        RawHttp2Stream first = one.take();
        switch (fault) {
            case HTTP_503 -> first.respond(503, "busy");
            case NO_STATUS -> sendHeaders(first).lastData("");
            case OK_WITHIN_A_MESSAGE -> sendTrailers(sendHeaders(first).data("\0\0"), OK);
            case RESET_WITHIN_A_MESSAGE -> sendHeaders(first).data("\0\0").reset(Http2Error.INTERNAL_ERROR);
        }
        assertAnswered(client, "second");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void whenAllCopiesFailTheClientGetsABackendsOwnTrailers(boolean isTrailersOnly) throws Exception {
        start(IN_ORDER, OPT_IN);
        RawHttp2Stream client = call();
        String[] details = {"grpc-message: no%20leader", "grpc-status-details-bin: CA4"};
        if (isTrailersOnly) {
            sendTrailersOnly(one.take(), UNAVAILABLE, details);
        } else {
            sendTrailers(sendHeaders(one.take()), UNAVAILABLE, details);
        }
        two.take().reset(Http2Error.INTERNAL_ERROR);

        if (!isTrailersOnly) {
            assertThat(client.next().endsStream()).isFalse();
        }
        assertThat(assertTrailers(client, UNAVAILABLE).fields()).contains(details);
    }

    @Test
    void eachCopyCarriesTheTimeLeftAndAddsToTheClientsCountOfAttempts() throws Exception {
        start(IN_ORDER, OPT_IN);
        call("grpc-timeout: 20S", "grpc-previous-rpc-attempts: 2");
        RawHttp2Stream first = one.take();
        RawHttp2Frame firstHead = first.next();
        holdsFor(100, () -> two.requests.get() == 0);
        sendTrailersOnly(first, UNAVAILABLE);
        RawHttp2Frame secondHead = two.take().next();

        long firstNanos = GrpcTimeout.parseNanos(firstHead.get("grpc-timeout"));
        assertThat(firstNanos).isBetween(15 * Nanos.PER_SECOND, 20 * Nanos.PER_SECOND);
        assertThat(GrpcTimeout.parseNanos(secondHead.get("grpc-timeout")))
                .isBetween(10 * Nanos.PER_SECOND, firstNanos - 100 * Nanos.PER_MILLI);
        assertThat(firstHead.get("grpc-previous-rpc-attempts")).isEqualTo("2");
        assertThat(secondHead.get("grpc-previous-rpc-attempts")).isEqualTo("3");
    }

    @Test
    void aPushbackDelaysTheNextCopy() throws Exception {
        start(IN_ORDER, OPT_IN);
        call();
        RawHttp2Stream first = one.take();
        RawHttp2Frame firstHead = first.next();
        long startNanos = System.nanoTime();
        sendTrailers(sendHeaders(first), UNAVAILABLE, PUSHBACK + 300);

        assertThat(two.take().next().get("grpc-previous-rpc-attempts")).isEqualTo("1");
        assertThat(System.nanoTime() - startNanos).isGreaterThanOrEqualTo(300 * Nanos.PER_MILLI);
        assertThat(firstHead.get("grpc-previous-rpc-attempts")).isNull();
        assertThat(firstHead.get("grpc-timeout")).isNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"-1", "never", "25000"})
    void aPushbackThatIsNegativeUnreadableOrPastTheDeadlineStopsCopiesAndReachesTheClient(String value)
            throws Exception {
        start(IN_ORDER, OPT_IN);
        RawHttp2Stream client = call("grpc-timeout: 20S");
        sendTrailersOnly(one.take(), UNAVAILABLE, PUSHBACK + value);
        assertThat(assertTrailersOnly(client, UNAVAILABLE).fields()).contains(PUSHBACK + value);
        assertThat(two.requests).hasValue(0);
    }

    @ParameterizedTest
    @CsvSource({"1023, 2", "1024, 2", "1025, 1", "300000, 1"})
    void aCallThatOverflowsTheReplayBufferCommitsToOneCopyAndSucceeds(int bodyBytes, int copies) throws Exception {
        start(BOTH, OPT_IN, "http.replay_limit=1KiB");
        sampleBuffers();
        String body = message("x".repeat(bodyBytes - 5));
        RawHttp2Stream client = open(METHOD).data(body.substring(0, 500));
        RawHttp2Stream first = one.take();
        client.lastData(body.substring(500));
        assertThat(first.read().body()).isEqualTo(body);
        if (copies == 2) {
            assertThat(two.take().read().body()).isEqualTo(body);
        }
        answer(first, "first");

        assertAnswered(client, "first");
        assertThat(fates(logged(1).get(0))).hasSize(copies);
    }

    @Test
    void aCallThatHasOverflowedIsNotRetried() throws Exception {
        start(IN_ORDER, OPT_IN, "http.replay_limit=1KiB");
        RawHttp2Stream client = open(METHOD).lastData(message("x".repeat(2000)));
        RawHttp2Stream first = one.take();
        first.read();
        sendTrailersOnly(first, UNAVAILABLE);
        assertTrailersOnly(client, UNAVAILABLE);
        assertThat(two.requests).hasValue(0);
    }

    @Test
    void aFailureAfterTheFirstMessageIsTheCallsOwn() throws Exception {
        start(IN_ORDER, OPT_IN);
        RawHttp2Stream client = call();
        sendTrailers(sendHeaders(one.take()).data(message("first")), INTERNAL);
        assertThat(client.read().trailers()).containsExactly("grpc-status: 13");
        assertThat(logged(1).get(0).findValuesAsText("grpc_status")).containsExactly("13", "13");
    }

    @ParameterizedTest
    @ValueSource(strings = {"running", "queued"})
    void aClientsResetReachesEveryCopy(String reach) throws Exception {
        start(BOTH, OPT_IN, "cancel.reaches=" + reach);
        RawHttp2Stream client = call();
        RawHttp2Stream first = one.take();
        RawHttp2Stream second = two.take();
        first.read();
        second.read();
        client.reset(Http2Error.CANCEL);

        assertThat(first.awaitReset()).isEqualTo(Http2Error.CANCEL);
        assertThat(second.awaitReset()).isEqualTo(Http2Error.CANCEL);
        assertThat(logged(1).get(0).get("grpc_status").asInt()).isEqualTo(GrpcStatus.CANCELLED.code());
    }
}
