package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.testing.RawHttpConnection;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;

/** Backends that tie a login to its connection, as IIS does. */
@NeedsHttp1({Side.FRONT, Side.BACK})
class ConnectionAffinityTest extends PolicyMatrixFixture {
    private static final String ALICE = "Authorization: NTLM alice";

    /** Who has signed in on each of the backends' connections. */
    private final Map<RawHttpConnection, String> users = new ConcurrentHashMap<>();

    @Test
    void aLoginServesItsClientAloneAndClosesWithIt() throws Exception {
        tieLoginsToConnections();
        startOnBothBackends();
        for (String credentials : List.of(
                ALICE,
                "authorization: nEgOtIaTe alice",
                "Proxy-Authorization: Kerberos alice",
                "Authorization: Basic eA==\nAuthorization: NTLM alice",
                "Authorization: Basic eA==, NTLM alice")) {
            RawHttpConnection alice = client();
            assertThat(alice.request("GET /", credentials).read().body()).isEqualTo("alice");
            for (int round = 0; round < 3; round++) {
                assertThat(get("/").status()).as(credentials).isEqualTo(401);
                assertThat(alice.request("GET /").read().body()).isEqualTo("alice");
            }
            assertThat(alice.post("/", "x").read().body()).isEqualTo("alice");

            alice.close();
            awaitNoLogins();
        }
    }

    @Test
    void moreClientsThanSlotsKeepTheirOwnLogins() throws Exception {
        tieLoginsToConnections();
        launch(
                combination.scenarioForOneWorker() + "workers: [{urls: ['" + a.url() + "'], slots: 1}]\n",
                new DispatcherFlags(List.of(), List.of(), null, true, false),
                "http.backend_idle_timeout=1ms");
        awaitWorkers();
        Map<String, RawHttpConnection> clients = Map.of("ann", client(), "bob", client(), "cy", client());
        for (String name : clients.keySet()) {
            clients.get(name).request("GET /", "Authorization: NTLM " + name).read();
        }
        for (String name : clients.keySet()) {
            assertThat(clients.get(name).request("GET /").read().body()).isEqualTo(name);
        }
    }

    @Test
    void aSignedInClientIsNeitherReplicatedNorRetriedWhileOthersAre() throws Exception {
        tieLoginsToConnections();
        start(BOTH);
        RawHttpConnection alice = client();
        alice.request("GET /", ALICE).read();
        assertThat(alice.request("GET /fail").read().status()).isEqualTo(503);
        assertThat(alice.request("GET /").read().body()).isEqualTo("alice");
        assertThat(logged(3)).allSatisfy(job -> assertThat(fates(job)).hasSize(1));

        get("/", "Authorization: Bearer NTLM");
        assertThat(fates(logged(4).get(3))).hasSize(2);
    }

    @Test
    void aLoginWhoseClientLeftBeforeTheAnswerIsNotPooled() throws Exception {
        startOnOneBackend();
        RawHttpConnection alice = client().request("GET /", ALICE);
        ScriptedBackend.Arrival login = a.take();
        alice.reset();
        try {
            login.respond(200, "alice");
        } catch (IOException alreadyClosed) {
            login.done();
        }

        eventually().until(a.open::isEmpty);
        assertThat(a.requests).hasValue(1);
    }

    @Test
    void aClientWhoseConnectionOrBackendIsGoneIsAskedToSignInAgain() throws Exception {
        tieLoginsToConnections();
        startOnBothBackends("http.health=/health");
        RawHttpConnection alice = client();
        alice.request("GET /", ALICE).read();
        RawHttpConnection tied = users.keySet().iterator().next();
        tied.socket.shutdownOutput();
        awaitNoLogins();
        assertThat(alice.request("GET /").read().status()).isEqualTo(401);

        users.clear();
        alice.request("GET /", ALICE).read();
        (a.open.contains(users.keySet().iterator().next().socket) ? a : b).stopListening();
        eventually().until(() -> troubles().size() == 1);
        assertThat(alice.request("GET /").read().status()).isEqualTo(401);
        awaitNoLogins();
        alice.request("GET /", ALICE).read();
        assertThat(alice.request("GET /").read().body()).isEqualTo("alice");
    }

    @Test
    void aSignedInClientIsStillAnsweredWhenItsBackendIsTakenOutForErrors() throws Exception {
        tieLoginsToConnections();
        startOnBothBackends();
        RawHttpConnection alice = client();
        alice.request("GET /", ALICE).read();
        for (int round = 0; round < 30; round++) {
            assertThat(alice.request("GET /fail").read().status()).isEqualTo(503);
        }
        assertThat(alice.request("GET /").read().body()).isEqualTo("alice");
    }

    private void awaitNoLogins() {
        eventually().until(() -> users.keySet().stream().allMatch(wire -> wire.socket.isClosed()));
    }

    /** Makes both backends take the last word of any credentials for a user's name, and answer with that name. */
    private void tieLoginsToConnections() {
        ScriptedBackend.Script script = (head, wire) -> {
            wire.body(head);
            String credentials = Objects.requireNonNullElse(
                    head.get("Authorization"), Objects.requireNonNullElse(head.get("Proxy-Authorization"), ""));
            if (!credentials.isEmpty() && !credentials.startsWith("Bearer")) {
                users.put(wire, credentials.substring(credentials.lastIndexOf(' ') + 1));
            }
            int status = switch (head.target()) {
                case "/health" -> 200;
                case "/fail" -> 503;
                default -> users.containsKey(wire) ? 200 : 401;
            };
            wire.respond(status, users.getOrDefault(wire, ""));
        };
        a.script = script;
        b.script = script;
    }
}
