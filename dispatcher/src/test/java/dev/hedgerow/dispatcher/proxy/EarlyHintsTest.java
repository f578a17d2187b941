package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttpConnection;
import org.junit.jupiter.api.Test;

/** Which {@code 103 Early Hints} reach the client. */
class EarlyHintsTest extends PolicyMatrixFixture {
    private static final String HINTS =
            "HTTP/1.1 103 Early Hints\nLink: </a.css>; rel=preload\nSet-Cookie: a=1\nKeep-Alive: timeout=9\n\n";

    @Test
    void thoseOfARequestThatRunsOnceArriveWholeAndBeforeTheResponseExists() throws Exception {
        startOnBothBackends();
        RawHttpConnection client = client().post("/", "");
        ScriptedBackend.Arrival backend = takeAsA();
        backend.wire().send("HTTP/1.1 102 Processing\n\n" + HINTS);

        RawHttpConnection.Message hints = client.head();
        assertThat(hints.status()).isEqualTo(103);
        assertThat(hints.fields()).containsExactly(relayed("Link: </a.css>; rel=preload", "Set-Cookie: a=1"));
        backend.respond(200, "page");
        assertThat(client.read().body()).isEqualTo("page");
    }

    @Test
    void thoseOfACopyThatMayYetLoseCarryNoCookieAndDoNotPreventARetry() throws Exception {
        startOnBothBackends();
        RawHttpConnection client = client().request("GET /");
        ScriptedBackend.Arrival first = takeAsA();
        first.wire().send(HINTS);
        assertThat(client.head().fields()).containsExactly(relayed("Link: </a.css>; rel=preload"));

        first.respond(500, "");
        ScriptedBackend.Arrival retry = b.take();
        retry.wire().send(HINTS);
        assertThat(client.head().status()).isEqualTo(103);
        retry.respond(200, "page");
        assertThat(client.read().body()).isEqualTo("page");
    }

    @Test
    void theyCanBeTurnedOff() throws Exception {
        startOnBothBackends("http.early_hints=false");
        RawHttpConnection client = client().request("GET /");
        takeAsA().send(HINTS + "HTTP/1.1 200 OK\nContent-Length: 0\n\n");

        assertThat(client.head().status()).isEqualTo(200);
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void anOldClientGetsNone() throws Exception {
        startOnBothBackends();
        RawHttpConnection client = client().send("GET / HTTP/1.0\n\n");
        takeAsA().send(HINTS + "HTTP/1.1 200 OK\nContent-Length: 0\n\n");

        assertThat(client.head().status()).isEqualTo(200);
    }
}
