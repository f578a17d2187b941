package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttpConnection;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each HTTP request is counted once, by what its client got. */
class HttpRequestErrorsTest extends VersionMatrixFixture {
    @ParameterizedTest
    @CsvSource({"200, answered", "404, answered", "429, FAILED", "500, FAILED"})
    void aWholeResponseCountsByItsStatus(int status, String expected) throws Exception {
        start(IN_ORDER);
        a.answering(status, "body");
        b.answering(status, "body");

        get("/");
        logged(1);
        assertRequestsEnded(expected);
    }

    @Test
    void aServerErrorCountsEvenWhereItWins() throws Exception {
        start(IN_ORDER, "http.routes=[{fails_on: {status: [503]}}]");
        a.answering(500, "");

        get("/");
        assertThat(logged(1).get(0).get("outcome").asText()).isEqualTo("completed");
        assertRequestsEnded("FAILED");
    }

    @Test
    void aTimeoutCounts() throws Exception {
        start(IN_ORDER, "http.timeout=50ms");

        get("/");
        assertRequestsEnded("TIMED_OUT");
    }

    @ParameterizedTest
    @ValueSource(strings = {"finish", "cancel"})
    void aClientThatLosesPatienceCountsAtOnceAndNotAgainForALateAnswer(String onClose) throws Exception {
        start(IN_ORDER, "http.on_client_close=" + onClose);
        RawHttpConnection client = client().request("GET /");
        ScriptedBackend.Arrival slow = a.take();
        eventually()
                .during(Duration.ofMillis(30))
                .until(() -> dispatcher.read(pool -> pool.requests().total()) == 0);

        if (speaksHttp2(Side.FRONT)) {
            client.reset();
        } else {
            client.socket.close();
        }
        assertRequestsEnded("GIVEN_UP");
        b.answering(200, "late");
        slow.wire().close();
        logged(1);
        assertRequestsEnded("GIVEN_UP");
    }

    @Test
    void aResponseThatBreaksOffCounts() throws Exception {
        start(IN_ORDER);
        RawHttpConnection client = client().request("GET /");
        RawHttpConnection backend = a.take().wire().send("HTTP/1.1 200 OK\nContent-Length: 9\n\nhalf");
        assertThat(client.socket.getInputStream().read()).isEqualTo('H');

        backend.close();
        assertRequestsEnded("BROKEN_OFF");
    }

    @ParameterizedTest
    @CsvSource({"text/event-stream, answered", "application/json, GIVEN_UP"})
    void leavingInTheMiddleOfAResponseIsAnErrorUnlessThatIsAnEventStream(String type, String expected)
            throws Exception {
        start(IN_ORDER);
        RawHttpConnection client = client().request("GET /");
        a.take().wire().send("HTTP/1.1 200 OK\nContent-Type: " + type + "\nTransfer-Encoding: chunked\n\n1\nx\n");
        assertThat(client.socket.getInputStream().read()).isEqualTo('H');

        client.reset();
        assertRequestsEnded(expected);
    }

    @ParameterizedTest
    @NeedsHttp1(Side.FRONT)
    @ValueSource(strings = {"[]", "[{body: {json: /op, in: [get]}}]"})
    void aRefusalCountsOnceWhereverItIsMade(String routes) throws Exception {
        start(IN_ORDER, "http.routes=" + routes);

        client().send("nonsense\n\n").read();
        get("/", "Hedgerow-Job: nonsense");
        client().send("POST / HTTP/1.1\nHost: h\nTransfer-Encoding: chunked\n\nzz\n")
                .read();
        assertRequestsEnded("INVALID", "INVALID", "INVALID");
    }
}
