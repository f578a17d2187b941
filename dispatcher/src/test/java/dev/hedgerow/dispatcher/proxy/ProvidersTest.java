package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.testing.Certificates;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.testing.RawHttpConnection.Message;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Tls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Backends that each have their own path, Host, headers and JSON fields. */
class ProvidersTest extends Http2ProxyFixture {
    private static final String REPEATABLE = "http.repeatable=true";

    @Test
    void eachCopyIsRewrittenForItsOwnBackendAlone() throws Exception {
        startWith(BOTH + """
                workers:
                  - {urls: [%s/a/v1], host: url, headers: {Authorization: key-a, X-A: é}, replace_json: {/model: first}}
                  - {urls: [%s/b], host: b.example, headers: {X-Api-Key: key-b, Authorization: ''}}
                """.formatted(a.url(), x.url()), REPEATABLE);
        String body = "{\"model\": \"m\", \"n\": 1.0}";

        RawHttpConnection client = client().request(
                        "POST /chat?q=1",
                        "authorization: own",
                        "Authorization: own too",
                        "Content-MD5: sum",
                        "Content-Length: " + body.length())
                .send(body);

        ScriptedBackend.Arrival first = a.take();
        Message atA = first.read();
        assertThat(atA.target()).isEqualTo("/a/v1/chat?q=1");
        assertThat(atA.body()).isEqualTo("{\"model\": \"first\", \"n\": 1.0}");
        assertThat(atA.fields())
                .contains("Host: 127.0.0.1:" + a.port(), "X-A: Ã©")
                .noneMatch(field -> field.matches("(?i).*(key-b|own|content-md5).*"));
        assertThat(atA.get("Authorization")).isEqualTo("key-a");
        RawHttp2Stream.Message atX = x.take().read();
        assertThat(atX.body()).isEqualTo(body);
        assertThat(atX.head().toString())
                .contains("/b/chat?q=1", "b.example", "key-b", "content-md5")
                .doesNotContain("key-a", "authorization", "x-a:");
        first.respond(200, "ok");
        assertThat(client.read().toString()).contains("ok").doesNotContain("key-");
    }

    @Test
    void aRetryHasTheClientsOwnFieldsAndBodyAgain() throws Exception {
        startWith(IN_ORDER + """
                workers:
                  - {urls: [%1$s/one], host: a.example, headers: {Authorization: key-a}, replace_json: {/m: 22}}
                  - {urls: [%1$s/two]}
                """.formatted(a.url()), REPEATABLE);

        RawHttpConnection client = client().request("POST /x", "Authorization: own", "Transfer-Encoding: chunked")
                .send("3\n{\"m\n4\n\":1}\n0\n\n");

        ScriptedBackend.Arrival first = a.take();
        assertThat(first.read().body()).isEqualTo("{\"m\":22}");
        first.respond(503, "busy");
        ScriptedBackend.Arrival second = a.take();
        assertThat(second.read().body()).isEqualTo("{\"m\":1}");
        assertThat(second.head().target()).isEqualTo("/two/x");
        assertThat(second.head().fields()).contains("Host: service", "Authorization: own");
        second.respond(200, "ok");
        assertThat(client.read().status()).isEqualTo(200);
        assertThat(logged(1).get(0).get("copies").toString()).contains(a.url() + "/one", a.url() + "/two");
    }

    @Test
    void jsonThatRunsOnceIsHeldUpToTheLimitWhileOtherBodiesAreStreamed() throws Exception {
        startOnA("", "replace_json: {/m: 22}", "http.replay_limit=100B");
        a.script = (head, wire) -> wire.respond(200, wire.body(head).body());
        String large = "x".repeat(200);

        assertThat(client().post("/", "{\"m\":1}").read().body()).isEqualTo("{\"m\":22}");
        assertThat(client().post("/", large).read().body()).isEqualTo(large);
        Message tooLarge = client().post("/", "{\"m\":\"" + large + "\"}").read();
        assertThat(tooLarge.status()).isEqualTo(413);
        assertThat(tooLarge.body()).contains("replay_limit");
        assertThat(client().request("POST /", "Content-Encoding: gzip", "Content-Length: 1")
                        .read()
                        .status())
                .isEqualTo(415);
        assertThat(a.requests).hasValue(2);
    }

    @Test
    void anHttp2BodyWithoutALengthIsAwaitedToo() throws Exception {
        startOnA("", "replace_json: {/m: 22}");
        a.script = (head, wire) -> wire.respond(200, wire.body(head).body());

        RawHttp2Stream stream = http2Client().open("POST /").data("{\"m\"").lastData(":1}");

        assertThat(stream.read().body()).isEqualTo("{\"m\":22}");
    }

    @Test
    void noRequestClimbsOutOfThePrefix() throws Exception {
        startOnA("/v1", "");
        a.script = (head, wire) -> wire.respond(200, head.target());

        for (String target : List.of(
                "/..",
                "/../x",
                "/a/../../x",
                "/%2e%2E/x",
                "/.%2e?q",
                "/..%2fx",
                "/a%2F..%5Cx",
                "/..;/x",
                "/..\\x",
                "/%252e%252e/x",
                "/..%00/x",
                "/..%20/x",
                "http://service/../x")) {
            assertThat(get(target).status()).as(target).isEqualTo(400);
        }
        for (String target : List.of("/a..b", "/..a/b..", "/.../x", "/./x", "//x", "/a%2Fb", "/x?to=/../y")) {
            assertThat(get(target).body()).isEqualTo("/v1" + target);
        }
    }

    @Test
    void aBackendThatIsSentASecretGetsNoTrace() throws Exception {
        startOnA("", "headers: {Authorization: key-a}");
        a.script = (head, wire) -> wire.respond(200, head.toString());

        assertThat(client().request("TRACE /").read().status()).isEqualTo(403);
        assertThat(client().request("TRACE /", "Max-Forwards: 0").read().body()).doesNotContain("key-a");
        assertThat(a.requests).hasValue(0);
    }

    @ParameterizedTest
    @CsvSource({
        "client, /v1/a#top, /a#top",
        "client, http://service/v1/a, http://service/a",
        "a.example, https://A.example/v1/a?key=k&b=1, /a?b=1",
        "a.example, https://cdn.example/v1/a, https://cdn.example/v1/a",
        "a.example, next, next"
    })
    void aRedirectWithinTheBackendLeadsBackThroughTheDispatcher(String host, String sent, String received)
            throws Exception {
        startOnA("/v1?key=k", "host: " + host);
        a.script = (head, wire) -> wire.send("HTTP/1.1 302 Found\nLocation: " + sent + "\nContent-Length: 0\n\n");

        assertThat(get("/").get("Location")).isEqualTo(received);
    }

    @Test
    void aCredentialThatTheBackendRepeatsInAFieldIsHidden() throws Exception {
        Files.writeString(folder.resolve("key"), "s3cret/in+file");
        startOnA(
                "/s3cretInPath01234?api-version=2024-02-01&key=s3cret-in-query",
                "headers: {X-Org: {file: key}, Authorization: Bearer s3cret-plain, Accept: text/plain}");
        a.script = (head, wire) -> wire.send("""
                HTTP/1.1 302 Found
                Location: https://elsewhere.example%s&org=s3cret%%2Fin%%2Bfile
                Content-Type: text/plain
                Set-Cookie: first=1
                Set-Cookie: key=s3cret-plain
                Transfer-Encoding: chunked

                0
                X-Seen: %s

                """.formatted(head.target(), head.get("X-Org")));

        Message response = get("/x");

        assertThat(response.get("Location"))
                .isEqualTo("https://elsewhere.example/(hidden)/x?api-version=2024-02-01&key=(hidden)&org=(hidden)");
        assertThat(response.fields())
                .contains("Content-Type: text/plain")
                .containsSubsequence("Set-Cookie: first=1", "Set-Cookie: key=(hidden)");
        assertThat(response.trailers()).containsExactly("X-Seen: (hidden)");
    }

    @Test
    void soIsOneThatAnHttp2BackendRepeats() throws Exception {
        startWith("workers: [{urls: ['" + x.url() + "'], headers: {X-Api-Key: s3cret-plain}}]");
        RawHttpConnection client = client().request("GET /");

        x.take()
                .headers(":status: 401", "www-authenticate: Key rejected=s3cret-plain")
                .lastData("no");

        assertThat(client.read().get("www-authenticate")).isEqualTo("Key rejected=(hidden)");
    }

    @Test
    void aHealthCheckIsRewrittenLikeAnyRequest() throws Exception {
        launch(
                groupOfA("/v1", "host: a.example, headers: {Authorization: key-a}"),
                flags(List.of()),
                "http.health=/up");

        Message check = a.take().head();

        assertThat(check.target()).isEqualTo("/v1/up");
        assertThat(check.fields()).contains("Host: a.example", "Authorization: key-a");
    }

    @Test
    void aSecretChangesWithItsFileOrWithAReloadOnTheSameConnection() throws Exception {
        Path key = Files.writeString(folder.resolve("key"), "one\n");
        startOnA("", "headers: {Authorization: {file: key, scheme: Bearer}}");
        a.script = (head, wire) -> wire.respond(200, head.get("Authorization"));
        assertThat(get("/").body()).isEqualTo("Bearer one");
        int connections = a.accepted.get();

        Files.writeString(key, "two\r\n");
        eventually().untilAsserted(() -> assertThat(get("/").body()).isEqualTo("Bearer two"));

        Scenario next = read(groupOfA("", "headers: {Authorization: three}"), flags(List.of()));
        dispatcher.setWorkers(ScenarioEndpoints.of(next, List.of()));
        eventually().untilAsserted(() -> assertThat(get("/").body()).isEqualTo("three"));
        assertThat(a.accepted).hasValueLessThanOrEqualTo(connections + 1);
    }

    /** The backend is another dispatcher, whose certificate names only localhost. */
    @ParameterizedTest
    @CsvSource({"https, localhost, true", "h2, localhost:1, true", "https, url, false", "https, other.example, false"})
    void theCertificateMustNameTheHost(String scheme, String host, boolean comesUp) throws Exception {
        Path own = Certificates.issue(folder.resolve("own"));
        Access trust = Access.OPEN.withTrust(Tls.Trust.read(own.resolve("cert.pem")));
        access = Access.OPEN.withIdentity(Tls.Identity.read(own.resolve("cert.pem"), own.resolve("key.pem")));
        a.script = (head, wire) -> wire.respond(200, head.get("Host"));
        startOnA("", "");
        Scenario scenario = read(
                "workers: [{urls: ['%s://%s'], host: '%s'}]".formatted(scheme, dispatcher.address(), host),
                flags(List.of()));
        startInFront(scenario, trust);

        if (comesUp) {
            awaitWorkers();
            assertThat(get("/").body()).isEqualTo(host);
        } else {
            eventually()
                    .untilAsserted(() ->
                            assertThat(troubles()).singleElement().asString().contains("No subject alternative"));
        }
    }

    private void startOnA(String path, String keys, String... overrides) throws IOException {
        startWith(groupOfA(path, keys), overrides);
    }

    private String groupOfA(String path, String keys) {
        return "workers: [{urls: ['" + a.url() + path + "'], " + keys + "}]";
    }

    private void startWith(String scenario, String... overrides) throws IOException {
        startOn(List.of(), scenario, overrides);
    }
}
