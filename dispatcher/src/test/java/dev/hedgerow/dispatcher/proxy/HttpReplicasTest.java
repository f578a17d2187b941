package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.testing.RawHttpConnection;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Requests that each have one of the two backends as their only replica. */
class HttpReplicasTest extends VersionMatrixFixture {
    private static final String ONE_REPLICA = "seed: 7\nreplicas: 1\n";

    private long requests;

    @Test
    void eachRequestGoesToTheReplicaThatItsKeyDraws() throws IOException {
        startAnswering();

        for (int count = 0; count < 20; count++) {
            assertThat(get("/").body()).isEqualTo(nextReplica());
        }
    }

    @Test
    void aRequestWhoseReplicaIsDownGets503AndTheOthersAreServed() throws Exception {
        startAnswering();
        b.close();
        while (troubles().isEmpty()) {
            assertThat(get("/").status() == 200).isEqualTo(nextReplica().equals("a"));
        }

        while (nextReplica().equals("a")) {
            assertThat(get("/").body()).isEqualTo("a");
        }

        assertThat(get("/")).satisfies(response -> {
            assertThat(response.status()).isEqualTo(503);
            assertThat(response.body()).contains("too few of the request's replicas are up");
        });
    }

    @Test
    void aRequestThatWaitsForABackendWhichAReloadRemovesGetsAnotherReplica() throws Exception {
        a.answering(200, "a");
        launch(ONE_REPLICA, flags(a.url(), b.url()));
        awaitWorkers();
        sendToBackendB();
        ScriptedBackend.Arrival held = b.take();
        RawHttpConnection waiting = sendToBackendB();
        eventually().until(() -> dispatcher.read(pool -> pool.scheduler().waitingJobs()) == 1);

        dispatcher.setWorkers(ScenarioEndpoints.of(read(ONE_REPLICA, flags(a.url())), List.of()));

        assertThat(waiting.read().body()).isEqualTo("a");
        held.respond(200, "b");
    }

    private RawHttpConnection sendToBackendB() throws IOException {
        while (nextReplica().equals("a")) {
            assertThat(get("/").body()).isEqualTo("a");
        }
        return client().request("GET /");
    }

    private void startAnswering() throws IOException {
        a.answering(200, "a");
        b.answering(200, "b");
        start(ONE_REPLICA);
    }

    /** Returns the replica of the next request, which follows from the seed and the request's number. */
    private String nextReplica() {
        return new DrawKey(7, 0, ++requests).draws(Purpose.REPLICAS).below(2) == 0 ? "a" : "b";
    }

    private static DispatcherFlags flags(String... urls) {
        return new DispatcherFlags(List.of(), List.of(urls), "1", true, false);
    }
}
