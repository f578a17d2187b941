package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.dispatcher.metrics.DispatcherMeters;
import dev.hedgerow.testing.RawHttpConnection;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Puts a dispatcher in front of three backends that refuse requests or fall silent. */
class RetriesAndSilenceTest extends VersionMatrixFixture {
    private static final int RESERVE = 10;

    private final SimpleMeterRegistry registry = new SimpleMeterRegistry();
    private final DispatcherMeters meters = new DispatcherMeters(registry);
    private List<ScriptedBackend> backends;

    @BeforeEach
    void startThirdBackend() throws IOException {
        backends = List.of(a, b, newBackend(0));
        sampleBuffers();
    }

    @ParameterizedTest
    @CsvSource({"auto, 503", "norep, 429"})
    void backendsThatAllRefuseGetLittleMoreThanTheirClientsSend(String policy, int status) throws IOException {
        backends.forEach(backend -> refuse(backend, status, "Retry-After: 60\n"));
        startOnAll(policy);

        RawHttpConnection client = client();
        for (int count = 0; count < 100; count++) {
            RawHttpConnection.Message response = client.request("GET /").read();
            assertThat(response.status()).isEqualTo(status);
            assertThat(response.body()).isEqualTo("no");
        }

        meters.watch(dispatcher).run();
        int retries = (int) registry.get("hedgerow.retries")
                .tag("cause", "error")
                .functionCounter()
                .count();
        assertThat(retries).isGreaterThanOrEqualTo(20);
        assertThat(requests()).isEqualTo(100 + retries).isLessThanOrEqualTo(100 + 30 + RESERVE);
        assertThat(registry.get("hedgerow.retries.denied").functionCounter().count())
                .isGreaterThan(50);
    }

    @ParameterizedTest
    @CsvSource({"auto, 500", "norep, 503", "fork, 429"})
    void oneFailingBackendFailsNoGetOfAFirstBurst(String policy, int status) throws Exception {
        CountDownLatch allSent = new CountDownLatch(1);
        for (ScriptedBackend backend : backends) {
            backend.script = (head, wire) -> {
                allSent.await();
                wire.respond(backend == a ? status : 200, "");
            };
        }
        startOnAll(policy);

        List<RawHttpConnection> clients = new ArrayList<>();
        for (int count = 0; count < 150; count++) {
            clients.add(client().request("GET /"));
        }
        eventually().until(() -> requests() >= clients.size());
        allSent.countDown();

        for (RawHttpConnection client : clients) {
            assertThat(client.read().status()).isEqualTo(200);
        }
    }

    @Test
    void aBackendThatSaidRetryAfterIsUsedOnlyWhenTheOthersAreGone() throws Exception {
        backends.forEach(backend -> backend.answering(200, "other"));
        refuse(a, 503, "Retry-After: 60\n");
        startOnAll("norep");
        RawHttpConnection client = client();
        assertThat(client.request("GET /").read().body()).isEqualTo("other");
        a.answering(200, "a");

        for (int count = 0; count < 10; count++) {
            assertThat(client.request("GET /").read().body()).isEqualTo("other");
        }
        backends.get(1).close();
        backends.get(2).close();

        assertThat(client.request("GET /").read().body()).isEqualTo("a");
    }

    @Test
    void theGaugesShowANewRetryBudgetAndThatThereIsNoConcurrencyLimit() throws Exception {
        backends.forEach(backend -> refuse(backend, 503, ""));
        startOnAll("auto");

        dispatcher.limitRetries(0);

        assertThat(get("/").status()).isEqualTo(503);
        assertThat(requests()).isEqualTo(1);
        meters.watch(dispatcher).run();
        assertThat(registry.get("hedgerow.retry.budget.share").gauge().value()).isZero();
        assertThat(registry.get("hedgerow.auto.concurrency.limit").gauge().value())
                .isInfinite();
    }

    @Test
    void withoutABudgetABackendThatDiesCostsNoGet() throws Exception {
        b.answering(200, "b");
        start("policy: {type: norep, retry_budget: 0%}");
        RawHttpConnection client = client().request("GET /");
        a.take();

        a.close();

        assertThat(client.read().body()).isEqualTo("b");
    }

    @Test
    void aBackendThatClosesTheConnectionAndStaysUpCountsAsAnError() throws Exception {
        a.script = (head, wire) -> wire.close();
        start("policy: {type: norep, retry_budget: 0%}");

        assertThat(get("/").status()).isEqualTo(502);
        assertThat(b.requests).hasValue(0);
    }

    /** The backends answer no probe, as servers that do one thing at a time do not while they work on the request. */
    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"auto", "norep"})
    @NeedsHttp1(Side.BACK)
    void aBusyBackendsAnswerIsRelayedAndTheNextBackendStaysUp(String policy) throws Exception {
        startOnAll(policy, "http.timeout=60s");
        RawHttpConnection client = client().request("GET /slow");
        ScriptedBackend.Arrival first = a.take();
        assertThat(b.take().head().line()).startsWith("GET /slow");
        eventually()
                .until(() -> dispatcher.read(
                        pool -> pool.scheduler().fleet().worker(2).isUsedLast()));
        assertThat(troubles()).singleElement().asString().contains("backend 1", "silent");

        first.respond(200, "first");

        assertThat(client.read().body()).isEqualTo("first");
        assertThat(backends.get(2).requests).hasValue(0);
    }

    private void startOnAll(String policy, String... overrides) throws IOException {
        listener = meters.poolAdded(PoolSpec.DEFAULT_NAME);
        List<String> urls = backends.stream().map(ScriptedBackend::url).toList();
        launch("policy: {type: " + policy + "}", new DispatcherFlags(List.of(), urls, null, true, false), overrides);
        assertThat(dispatcher.awaitWorkers(Duration.ofSeconds(30))).isEmpty();
    }

    private int requests() {
        return backends.stream().mapToInt(backend -> backend.requests.get()).sum();
    }

    private static void refuse(ScriptedBackend backend, int status, String fields) {
        backend.script = (head, wire) -> wire.send("HTTP/1.1 " + status + " No\n" + fields + "Content-Length: 2\n\nno");
    }
}
