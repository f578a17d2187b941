package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttpConnection;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The limit on the hops of an OPTIONS or a TRACE (RFC 9110, 7.6.2). */
class MaxForwardsTest extends VersionMatrixFixture {
    @Test
    @NeedsHttp1(Side.FRONT)
    void atZeroTheDispatcherAnswersAndKeepsTheConnection() throws Exception {
        startEchoingTheField();
        RawHttpConnection client = client();

        RawHttpConnection.Message options =
                client.request("OPTIONS *", "Max-Forwards: 0").read();
        assertThat(options.status()).isEqualTo(200);
        assertThat(options.get("Content-Length")).isEqualTo("0");
        RawHttpConnection.Message trace = client.request(
                        "TRACE /a?b", "Max-Forwards: 00", "Via: 1.1 edge", "Cookie: secret", "X-Origin-Key: secret")
                .read();
        assertThat(trace.get("Content-Type")).isEqualTo("message/http");
        assertThat(trace.body())
                .isEqualTo("TRACE /a?b HTTP/1.1\r\nHost: service\r\nVia: 1.1 edge\r\nMax-Forwards: 0\r\n\r\n");
        assertThat(client.request("OPTIONS /", "Max-Forwards: 0", "Expect: 100-continue", "Content-Length: 9")
                        .read()
                        .status())
                .isEqualTo(200);
        assertThat(a.requests.get() + b.requests.get()).isZero();
    }

    @Test
    void aboveZeroItIsCountedDownAndOtherMethodsIgnoreIt() throws Exception {
        startEchoingTheField();
        RawHttpConnection client = client();
        Map<List<String>, String> cases = Map.of(
                List.of("OPTIONS /", "1"), "0",
                List.of("TRACE /", "70"), "69",
                List.of("TRACE /", "9".repeat(30)), "2147483646",
                List.of("GET /", "0"), "0",
                List.of("POST /", "many"), "many");

        for (var each : cases.entrySet()) {
            client.request(
                    each.getKey().get(0), "Max-Forwards: " + each.getKey().get(1));
            assertThat(client.read().body()).as("%s", each.getKey()).isEqualTo(each.getValue());
        }
    }

    @Test
    void anythingButOneNumberIsRefused() throws Exception {
        startEchoingTheField();

        for (String value : List.of("", "-1", "1, 2", "1\nMax-Forwards: 0")) {
            RawHttpConnection.Message response =
                    client().request("OPTIONS /", "Max-Forwards: " + value).read();
            assertThat(response.status()).isEqualTo(400);
            assertThat(response.body()).contains("Max-Forwards");
        }
    }

    private void startEchoingTheField() throws Exception {
        start("{}");
        a.script = (head, wire) -> wire.respond(200, head.get("Max-Forwards"));
        b.script = a.script;
    }
}
