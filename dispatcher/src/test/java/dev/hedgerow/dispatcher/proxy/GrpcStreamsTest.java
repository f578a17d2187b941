package dev.hedgerow.dispatcher.proxy;

import static dev.hedgerow.wire.GrpcStatus.DEADLINE_EXCEEDED;
import static dev.hedgerow.wire.GrpcStatus.OK;
import static dev.hedgerow.wire.GrpcStatus.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.http.grpc.GrpcTimeout;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.handler.codec.http2.Http2Error;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How gRPC calls pass as streams, how long they may stay open, and how they end when something goes wrong on the way. */
class GrpcStreamsTest extends GrpcFixture {
    private static final String[] SHORT_TIMEOUTS = {"http.timeout=200ms", "http.idle_timeout=300ms"};

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void trailersOnlyStaysOneFrame(boolean optedIn) throws Exception {
        start(IN_ORDER, "http.repeatable=" + optedIn);
        RawHttp2Stream client = call();
        RawHttp2Stream backend = one.take();
        assertThat(backend.read().head().get("te")).isEqualTo("trailers");
        sendTrailersOnly(backend, GrpcStatus.NOT_FOUND, "grpc-message: no%20cart", "detail-bin: AAE");
        assertThat(assertTrailersOnly(client, GrpcStatus.NOT_FOUND).fields())
                .contains("grpc-message: no%20cart", "detail-bin: AAE");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void headersAndEachMessagePassBothWaysBeforeTheRequestEnds(boolean optedIn) throws Exception {
        start(BOTH, "http.repeatable=" + optedIn);
        RawHttp2Stream client = open(METHOD);
        RawHttp2Stream backend = one.take();
        backend.next();
        sendHeaders(backend, "session: 7");
        assertThat(client.next().get("session")).isEqualTo("7");
        for (String text : List.of("a", "b", "c")) {
            client.data(message(text));
            backend.data(backend.next().payload());
            assertThat(client.next().payload()).isEqualTo(message(text));
        }
        client.lastData("");
        assertThat(backend.next().endsStream()).isTrue();
        sendTrailers(backend, OK);

        assertTrailers(client, OK);
        assertThat(logged(1).get(0).path("stream").asBoolean()).isTrue();
        assertThat(two.requests).hasValue(0);
    }

    @Test
    void quietStreamsOutlastOurTimeoutsAlsoBeforeTheirFirstMessage() throws Exception {
        start(IN_ORDER + "http: {routes: [{path: /opted.In, replicate: true}]}", SHORT_TIMEOUTS);
        RawHttp2Stream stillSending = open(METHOD);
        RawHttp2Stream withoutHeaders = one.take();
        List<RawHttp2Stream> clients = new ArrayList<>();
        List<RawHttp2Stream> backends = new ArrayList<>();
        for (String method : List.of(METHOD, "/opted.In/Watch")) {
            clients.add(open(method).lastData(message("")));
            backends.add(sendHeaders(one.take()));
        }
        RawHttp2Stream withDeadline = call("grpc-timeout: 20S");
        RawHttp2Stream slow = one.take();
        holdsFor(1400, () -> !stillSending.hasNext() && !withDeadline.hasNext());

        answer(withoutHeaders, "late");
        assertAnswered(stillSending, "late");
        answer(slow, "late");
        assertAnswered(withDeadline, "late");
        for (int index = 0; index < clients.size(); index++) {
            sendTrailers(backends.get(index).data(message("event")), OK);
            assertAnswered(clients.get(index), "event");
        }
    }

    @Test
    @Tag("slow")
    void anOptedInWatchThatSendsOnlyHeadersSettlesOnOneCopy() throws Exception {
        start(BOTH, OPT_IN, "http.timeout=1s");
        RawHttp2Stream client = call();
        RawHttp2Stream first = sendHeaders(one.take());
        RawHttp2Stream second = two.take();
        second.read();

        RawHttp2Frame head = client.next();
        assertThat(second.awaitReset()).isEqualTo(Http2Error.CANCEL);
        sendTrailers(first.data(message("event")), OK);
        assertThat(client.body(head).body()).isEqualTo(message("event"));
        assertThat(logged(1).get(0).path("stream").asBoolean()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"grpc-timeout: 150m", "no: deadline", "grpc-timeout: 99999999H"})
    void aDeadlineOurTimeoutAndTheCapEachEndACallAsDeadlineExceeded(String field) throws Exception {
        start(IN_ORDER, "http.grpc_timeout=300ms", "http.max_grpc_timeout=400ms");
        RawHttp2Stream client = call(field);
        assertThat(assertTrailersOnly(client, DEADLINE_EXCEEDED).get("grpc-message"))
                .startsWith("hedgerow: ");
        if (field.endsWith("H")) {
            RawHttp2Stream backend = one.take();
            assertThat(GrpcTimeout.parseNanos(backend.read().head().get("grpc-timeout")))
                    .isBetween(1L, 400 * Nanos.PER_MILLI);
            assertThat(backend.awaitReset()).isEqualTo(Http2Error.CANCEL);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDeadlineAlsoEndsAResponseThatHasBegun(boolean hasMessage) throws Exception {
        start(IN_ORDER);
        RawHttp2Stream client = call("grpc-timeout: 700m");
        RawHttp2Stream backend = one.take();
        backend.read();
        sendHeaders(backend);
        if (hasMessage) {
            backend.data(message("event"));
        }
        assertThat(client.read().trailers()).contains("grpc-status: 4");
        assertThat(backend.awaitReset()).isEqualTo(Http2Error.CANCEL);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 7, 10})
    void aBackendThatDiesMidStreamIsUnavailable(int bytesSent) throws Exception {
        start(IN_ORDER);
        RawHttp2Stream client = call();
        RawHttp2Stream backend = sendHeaders(one.take());
        client.next();
        if (bytesSent > 0) {
            backend.data(message("event").substring(0, bytesSent));
            assertThat(client.next().payload()).hasSize(bytesSent);
        }
        one.close();
        assertThat(assertTrailers(client, UNAVAILABLE).get(":status")).isNull();
    }

    /** No call here is owed an answer, so nothing but their quiet can prompt a check of the frozen backend. */
    @Test
    @Tag("slow")
    void aBackendThatStaysFrozenEndsItsCallsWithoutADeadlineAndOneThatIsOnlyQuietDoesNot() throws Exception {
        start(IN_ORDER, OPT_IN);
        RawHttp2Stream onQuiet = call();
        sendTrailersOnly(one.take(), UNAVAILABLE);
        RawHttp2Stream quiet = sendHeaders(two.take()).data(message("event"));
        RawHttp2Stream withDeadline = open(METHOD, "grpc-timeout: 5M");
        RawHttp2Stream thawed = one.take();
        RawHttp2Stream unanswered = open(METHOD);
        one.take();
        RawHttp2Stream watch = call();
        sendHeaders(one.take()).data(message("event"));
        one.greeting = new CompletableFuture<>();

        holdsFor(25_000, () -> !unanswered.hasNext());
        assertTrailersOnly(unanswered, UNAVAILABLE);
        assertThat(watch.read().trailers()).contains("grpc-status: 14");
        sendTrailers(quiet, OK);
        assertAnswered(onQuiet, "event");
        answer(thawed, "late");
        assertAnswered(withDeadline, "late");
    }

    @Test
    void halfAMessageNeverEndsWithOk() throws Exception {
        start(IN_ORDER);
        RawHttp2Stream client = call();
        sendTrailers(sendHeaders(one.take()).data(message("whole") + "\0\0\0\0\7half"), OK);
        assertThat(client.read().trailers()).contains("grpc-status: 13").doesNotContain("grpc-status: 0");
    }

    @Test
    void anOpenStreamGivesUpItsSlotOutlastsItsBackendsRemovalAndIsLoggedAtItsEnd() throws Exception {
        start("");
        RawHttp2Stream client = open(METHOD);
        eventually().until(() -> one.requests.get() + two.requests.get() == 1);
        RawHttp2Stream backend = (one.requests.get() == 1 ? one : two).take();
        backend.next();
        sendHeaders(backend).data(message("created"));
        RawHttp2Frame head = client.next();
        eventually().until(() -> runningCopies() == 0);

        String otherUrl = (one.requests.get() == 1 ? two : one).url();
        DispatcherFlags other = new DispatcherFlags(List.of(), List.of(otherUrl), null, true, false);
        dispatcher.setWorkers(ScenarioEndpoints.of(read("", other), List.of()));
        assertThat(dispatcher.<Integer>read(pool -> pool.members().size())).isEqualTo(2);
        client.data(message("more"));
        sendTrailers(backend.data(backend.next().payload()), GrpcStatus.ABORTED);

        assertThat(client.body(head).body()).isEqualTo(message("created") + message("more"));
        JsonNode call = logged(1).get(0);
        assertThat(call.get("grpc_status").asInt()).isEqualTo(GrpcStatus.ABORTED.code());
        eventually().until(() -> dispatcher.read(pool -> pool.members().size()) == 1);
    }

    @Test
    void aStreamKeepsItsSlotWhereSlotsAreALimit() throws Exception {
        startOn(List.of(one.url()), "workers: [{count: 1, slots: 1}]");
        RawHttp2Stream watch = call();
        sendHeaders(one.take()).data(message("event"));
        RawHttp2Stream waiting = call();
        holdsFor(1300, () -> one.requests.get() == 1);

        watch.reset(Http2Error.CANCEL);
        answer(one.take(), "now");
        assertAnswered(waiting, "now");
    }
}
