package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.GrpcStatus;
import dev.hedgerow.worker.Handler;
import dev.hedgerow.worker.WorkerServer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Several pools behind one port: where requests go, and that one pool's trouble leaves the others alone. */
class PoolsTest extends PoolsFixture {
    private static final String ROUTES = "http: {routes: [{path: /a, pool: a}, {path: /b, pool: b}]}\n";
    private static final String TWO = "pools: {a: {$A}, b: {$B}}\n" + ROUTES;

    @Test
    void eachRouteHasItsPoolOfAnyKindAndTheRestGoToTheTopLevelWorkers() throws Exception {
        a.answering(200, "a");
        b.answering(200, "b");
        answering(one, "one");
        Address worker = closing(
                        WorkerServer.start(Address.parse("0"), 1, Handler.interruptible(call -> new byte[] {'w'})))
                .address();
        serve("""
                $A
                pools:
                  web: {$B}
                  rpc: {%s}
                  jobs: {workers: [{addresses: ['%s']}]}
                http:
                  routes: [{path: /web, pool: web}, {path: /shop.Cart, pool: rpc}, {path: /jobs, pool: jobs}]
                """.formatted(workersAt(one.url()), worker));
        connect();

        assertThat(get("/web/1").body()).isEqualTo("b");
        assertThat(get("/web/one%2Fkey//two").body()).isEqualTo("b");
        assertThat(get("/jobs").body()).isEqualTo("w");
        assertThat(get("/other").body()).isEqualTo("a");
        assertAnswered(call(), "one");
    }

    @Test
    void aRequestThatNoRouteGivesAPoolIsToldSo() throws Exception {
        serve(TWO);
        connect();

        RawHttpConnection.Message response = get("/other");
        assertThat(response.status()).isEqualTo(404);
        assertThat(response.body()).contains("no route gives this request a pool");
        assertThat(assertTrailersOnly(call(), GrpcStatus.UNIMPLEMENTED).get("grpc-message"))
                .contains("no route");
        assertThat(a.requests.get() + b.requests.get()).isZero();
    }

    @Test
    void oneOutageFailsOnlyItsOwnRequestsAndTheDispatcherStaysReady() throws Exception {
        a.stopListening();
        b.answering(200, "b");
        serve(TWO);

        assertThat(get("/b").body()).isEqualTo("b");
        assertThat(get("/a").status()).isEqualTo(503);
        assertThat(dispatcher.isReady()).isTrue();

        b.close();
        eventually().until(() -> get("/b").status() == 503);
        assertThat(dispatcher.isReady()).isFalse();
    }

    @Test
    void aPoolThatGetsNoRequestsDoesNotMakeTheDispatcherReady() throws Exception {
        a.stopListening();
        serve("$A\npools: {b: {$B}}");
        eventually().until(() -> pool("b").isReady());
        assertThat(dispatcher.isReady()).isFalse();

        reload("$A\npools: {b: {$B}}\nhttp: {routes: [{path: /b, pool: b}]}");
        assertThat(dispatcher.isReady()).isTrue();
    }

    @Test
    void grpcCallsAreCountedByPoolAndTheCountsOutlastAChangeOfPolicy() throws Exception {
        answering(one, "one");
        String scenario = "pools: {rpc: {" + workersAt(one.url()) + ", policy: {type: auto}}, b: {$B}}\n"
                + "http: {routes: [{path: /b, pool: b}, {pool: rpc}]}";
        serve(scenario);
        connect();
        assertAnswered(call(), "one");
        reload(scenario.replace("auto", "norep"));
        assertAnswered(call(), "one");

        assertThat(dispatcher.<List<Long>>readPools(pools -> pools.current().stream()
                        .map(pool -> pool.grpcCalls().of(GrpcStatus.OK))
                        .toList()))
                .containsExactly(2L, 0L);
    }

    @Test
    void aFullQueueRejectsOnlyItsOwnRequests() throws Exception {
        b.answering(200, "b");
        serve("pools: {a: {$A, queue_limit: 1}, b: {$B}}\n" + ROUTES);
        RawHttpConnection waiting = client().request("GET /a");
        ScriptedBackend.Arrival held = a.take();

        assertThat(get("/a").status()).isEqualTo(503);
        assertThat(get("/b").body()).isEqualTo("b");
        held.respond(200, "a");
        assertThat(waiting.read().body()).isEqualTo("a");
    }

    @Test
    void aStuckPoolLeavesConnectionsForTheOthers() throws Exception {
        limits = new HttpFrontend.Limits(16, 1 << 20);
        b.answering(200, "b");
        serve(TWO.replace("{routes", "{access_log: access.jsonl, routes"));
        List<ScriptedBackend.Arrival> held = new ArrayList<>();
        for (int request = 0; request < 12; request++) {
            client().request("GET /a");
            held.add(a.take());
        }

        RawHttpConnection refused = client().request("GET /a");
        assertThat(refused.read().body()).contains("the pool has as many requests as its share of the connections");
        assertThat(refused.ends()).isTrue();
        JsonNode line = logged(1).get(0);
        assertThat(List.of(line.get("pool").asText(), line.get("outcome").asText()))
                .containsExactly("a", "rejected");
        assertThat(get("/b").body()).isEqualTo("b");

        held.get(0).respond(200, "a");
        a.answering(200, "again");
        eventually().until(() -> get("/a").body().equals("again"));
    }

    @Test
    void aGrpcCallPastItsPoolsShareIsUnavailable() throws Exception {
        limits = new HttpFrontend.Limits(4, 1 << 20);
        serve(workersAt(a.url(), one.url()) + "\npools: {b: {$B}}");
        connect();
        for (int call = 0; call < 3; call++) {
            call();
            one.take();
        }

        assertThat(assertTrailersOnly(call(), GrpcStatus.UNAVAILABLE).get("grpc-message"))
                .contains("its share of the connections");
    }

    @Test
    void aPoolThatFillsTheMemoryForBodiesDoesNotStopAnotherFromHedging() throws Exception {
        limits = new HttpFrontend.Limits(100, 64 << 10);
        ScriptedBackend c = newBackend(0);
        serve("pools: {a: {$A}, b: {" + workersAt(b.url(), c.url()) + ", policy: {type: fork, budget: 100%}}}\n"
                + ROUTES.replace("{routes", "{repeatable: true, routes"));
        awaitWorkers();
        for (int request = 0; request < 8; request++) {
            client().post("/a", "x".repeat(16 << 10));
            a.take().read();
        }

        RawHttpConnection client = client().post("/b", "small");
        assertThat(b.take().read().body()).isEqualTo("small");
        ScriptedBackend.Arrival copy = c.take();
        copy.read();
        copy.respond(200, "c");
        assertThat(client.read().body()).isEqualTo("c");
    }

    @Test
    void eachPoolsHealthCheckHasItsOwnPathAndFollowsItsOwnHost() throws Exception {
        a.answering(200, "a");
        b.answering(200, "b");
        serve("pools: {a: {$A, health: /up}, b: {$B}}\n" + ROUTES);
        awaitWorkers();
        assertThat(a.requests).hasPositiveValue();
        assertThat(b.requests).hasValue(0);

        assertThat(client().send("GET /b HTTP/1.1\nHost: b.example\n\n").read().body())
                .isEqualTo("b");

        assertThat(dispatcher.<List<String>>readPools(pools -> pools.current().stream()
                        .map(pool -> pool.usualHost().get())
                        .toList()))
                .containsExactly(null, "b.example");
    }

    @Test
    void aLoginOnOnePoolsBackendDoesNotDrawAnotherPoolsRequestsThere() throws Exception {
        a.answering(200, "a");
        b.answering(200, "b");
        serve(TWO);
        RawHttpConnection client = client();

        assertThat(client.request("GET /a", "Authorization: NTLM abc").read().body())
                .isEqualTo("a");
        int connections = a.accepted.get();
        assertThat(client.request("GET /b").read().body()).isEqualTo("b");
        assertThat(client.request("GET /b", "Authorization: NTLM def").read().body())
                .isEqualTo("b");
        assertThat(client.request("GET /a").read().body()).isEqualTo("a");
        assertThat(a.accepted).hasValue(connections);
    }
}
