package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttpConnection;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Restart, idle-copies, chance and peak-ewma in front of HTTP backends. */
class HttpRivalPoliciesTest extends VersionMatrixFixture {
    private static final String CANCELLABLE = "\ncancel: {reaches: running}\n";
    private static final int RESTARTS = 20;

    /** The restarts are more than the copies that a job always lists. */
    @Test
    void aRestartClosesTheConnectionAndSendsTheWholeRequestAgain() throws Exception {
        start(
                "policy: {type: restart, after: 20ms, budget: 10000%}" + CANCELLABLE,
                "http.routes=[{path: /search, methods: [post], replicate: true}]");
        AtomicInteger received = new AtomicInteger();
        a.script = b.script = (head, wire) -> {
            received.incrementAndGet();
            String body = wire.body(head).body();
            if (Integer.parseInt(head.get("Hedgerow-Copy")) > RESTARTS) {
                wire.respond(200, body);
            }
        };

        RawHttpConnection client = client().request("POST /search", "Content-Length: 5");
        client.send("query");
        RawHttpConnection.Message response = client.read();

        assertThat(response.body()).isEqualTo("query");
        assertThat(Integer.parseInt(response.get("Hedgerow-Copies")))
                .isGreaterThan(1)
                .isGreaterThanOrEqualTo(received.get());
        assertThat(fates(logged(1).get(0))).startsWith("cancelled").endsWith("won");
        eventually().until(() -> a.open.size() + b.open.size() <= 1);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "type: restart, after: 20ms",
                "type: idle-copies",
                "type: fork, placement: peak-ewma, delays: [20ms], chance: 99.9%"
            })
    void aSlowPostRunsOnceWhileALaterGetRunsAgain(String policy) throws Exception {
        start("policy: {" + policy + ", budget: 10000%}" + CANCELLABLE);
        CompletableFuture<Boolean> postCame = new CompletableFuture<>();
        CompletableFuture<Boolean> getDone = new CompletableFuture<>();
        a.script = b.script = (head, wire) -> {
            if (head.target().equals("/post")) {
                postCame.complete(true);
                getDone.get();
            } else if (head.get("Hedgerow-Copy").equals("1")) {
                return;
            }
            wire.respond(200, head.get("Hedgerow-Copy"));
        };
        RawHttpConnection poster = client().request("POST /post", "Content-Length: 0");
        eventually().until(postCame::isDone);

        assertThat(Integer.parseInt(get("/get").body())).isGreaterThan(1);
        getDone.complete(true);

        assertThat(poster.read().get("Hedgerow-Copies")).isEqualTo("1");
    }
}
