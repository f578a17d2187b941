package dev.hedgerow.dispatcher.proxy;

import static dev.hedgerow.wire.GrpcStatus.UNAVAILABLE;
import static dev.hedgerow.wire.GrpcStatus.UNIMPLEMENTED;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.dispatcher.metrics.DispatcherMeters;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.GrpcStatus;
import dev.hedgerow.wire.Token;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Logger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What an operator of a gRPC proxy meets: its own errors, pools of the wrong protocol, health, metrics and the log. */
class GrpcOperationTest extends GrpcFixture {
    @Test
    void aCallWithoutTheTokenOrWithAnUnreadableDeadlineIsRefusedWithAStatus() throws Exception {
        access = Access.OPEN.withToken(Token.of("secret"));
        start(IN_ORDER);
        answering(one, "first");
        assertThat(assertTrailersOnly(call(), GrpcStatus.UNAUTHENTICATED).get("grpc-message"))
                .contains("Hedgerow-Token");
        assertTrailersOnly(call("hedgerow-token: secret", "grpc-timeout: 1s"), GrpcStatus.INTERNAL);
        assertTrailersOnly(call("hedgerow-token: secret", "hedgerow-job: x"), GrpcStatus.INTERNAL);
        assertAnswered(call("hedgerow-token: secret"), "first");
    }

    @Test
    void withNoBackendUpACallIsUnavailable() throws Exception {
        one.close();
        startOn(List.of(one.url()), "");
        assertThat(assertTrailersOnly(open(METHOD), UNAVAILABLE).get("grpc-message"))
                .isEqualTo("hedgerow: no backend is up");
    }

    @Test
    void aCallThatIsNotAdmittedIsUnavailable() throws Exception {
        start(IN_ORDER + "queue_limit: 1");
        call();
        one.take();
        assertThat(assertTrailersOnly(call(), UNAVAILABLE).get("grpc-message")).contains("limit of 1");
    }

    @Test
    void aCallThatOutlastsADrainIsUnavailable() throws Exception {
        start(IN_ORDER);
        RawHttp2Stream client = call();
        one.take();
        dispatcher.read(pool -> {
            pool.abandonJobs("the drain is over");
            return pool;
        });
        assertThat(assertTrailersOnly(client, UNAVAILABLE).get("grpc-message")).contains("the drain is over");
    }

    @Test
    void aCallSucceedsWithOneCopyWhileThereIsNoMemoryToKeepItsRequest() throws Exception {
        limits = new HttpFrontend.Limits(100, 0);
        answering(one, "first");
        start(BOTH, OPT_IN);
        RawHttp2Stream client = open(METHOD).data(message("a"));
        eventually().until(() -> one.requests.get() == 1);
        assertAnswered(client.lastData(message("b")), "first");
        assertThat(fates(logged(1).get(0))).containsExactly("won");
    }

    @Test
    void aPoolOfHttp1BackendsSaysWhatToChangeAndStillServesGrpcWeb() throws Exception {
        a.answering(200, "web");
        startOn(List.of(a.url()), "");
        Logger logger = Logger.getLogger(ProxyHandler.class.getName());
        List<String> lines = new CopyOnWriteArrayList<>();
        logger.setFilter(line -> lines.add(line.getLevel() + " " + line.getMessage()));
        try {
            assertThat(assertTrailersOnly(call(), UNIMPLEMENTED).get("grpc-message"))
                    .contains("HTTP/1.1", "h2c://");
        } finally {
            logger.setFilter(null);
        }
        assertThat(lines).anyMatch(line -> line.matches("WARNING refused a call: .*HTTP/1.1.*h2c://.*"));

        RawHttp2Stream web = connection.open("POST " + METHOD, "content-type: application/grpc-web+proto");
        assertThat(web.lastData(message("")).read().body()).isEqualTo("web");
        assertThat(logged(1).get(0).has("grpc_status")).isFalse();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void workerProcessesSayWhatToChange(boolean anyIsListed) throws Exception {
        Address nobody = Address.parse(Integer.toString(a.port()));
        launch("", new DispatcherFlags(List.of(nobody), List.of(), null, true, false));
        if (!anyIsListed) {
            dispatcher.setWorkers(List.of());
        }
        connect();
        assertThat(assertTrailersOnly(call(), UNIMPLEMENTED).get("grpc-message"))
                .contains("worker processes", "--backend h2c://");
    }

    @Test
    void aMixedPoolSendsCallsOnlyToItsHttp2Backends() throws Exception {
        answering(one, "first");
        startOn(List.of(a.url(), one.url()), "", OPT_IN);
        awaitWorkers();
        for (int count = 0; count < 10; count++) {
            assertAnswered(call(), "first");
        }
        assertThat(a.requests).hasValue(0);
    }

    @Test
    void anHttp1ClientGetsItsStatusInTrailers() throws Exception {
        answering(one, "first");
        start(IN_ORDER);
        RawHttpConnection.Message response = client().request(
                        "POST " + METHOD, "Content-Type: application/grpc", "Content-Length: 5")
                .send("\0\0\0\0\0")
                .read();
        assertThat(response.trailers()).containsExactly("grpc-status: 0");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void failuresWithHttpStatus200TakeABackendOutAndShowInMetricsAndTheLog(boolean afterHeaders) throws Exception {
        one.script = stream -> {
            if (afterHeaders) {
                sendTrailers(sendHeaders(stream), UNAVAILABLE);
            } else {
                sendTrailersOnly(stream, UNAVAILABLE);
            }
        };
        answering(two, "second");
        SimpleMeterRegistry registry = new SimpleMeterRegistry();
        DispatcherMeters meters = new DispatcherMeters(registry);
        listener = meters.poolAdded(PoolSpec.DEFAULT_NAME);
        start(IN_ORDER);
        int failures = 0;
        while (call().read().body().isEmpty()) {
            assertThat(++failures).isLessThan(10);
        }

        List<JsonNode> log = logged(failures + 1);
        assertThat(log.get(0).get("status").asInt()).isEqualTo(200);
        assertThat(log.get(0).findValuesAsText("outcome")).containsExactly("failed", "failed");
        assertThat(log.get(0).findValuesAsText("grpc_status")).containsExactly("14", "14");
        assertThat(log.get(failures).findValuesAsText("grpc_status")).containsExactly("0", "0");
        meters.watch(dispatcher).run();
        assertThat(calls(registry, "UNAVAILABLE")).isEqualTo(failures);
        assertThat(calls(registry, "OK")).isEqualTo(1);
    }

    @Test
    @Tag("slow")
    void aFrozenBackendIsNoticedAlthoughItsCallsEndAtShortDeadlines() throws Exception {
        start(IN_ORDER);
        answering(two, "second");
        one.greeting = new CompletableFuture<>();
        assertTrailersOnly(call("grpc-timeout: 300m"), GrpcStatus.DEADLINE_EXCEEDED);

        eventually().until(() -> troubles().toString().contains("silent"));
        assertAnswered(call(), "second");
    }

    @Test
    void eachMethodIsAKindOfItsOwnFromItsFirstCall() throws Exception {
        List<Integer> kinds = new CopyOnWriteArrayList<>();
        listener = new SchedulerListener() {
            @Override
            public void jobSettled(Job job) {
                kinds.add(job.kind());
            }
        };
        answering(one, "");
        start(IN_ORDER);
        for (String method :
                List.of("/a.v1.B/Get", "/a.v1.B/Sha256V20240101", "/a.v1.B/Sha256V20250101", "/a.v1.B/Get")) {
            assertAnswered(open(method).lastData(message("")), "");
        }
        assertThat(kinds.subList(0, 3)).doesNotHaveDuplicates().doesNotContain(Job.COMMON_KIND);
        assertThat(kinds.get(3)).isEqualTo(kinds.get(0));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            grpc        | OK            | NOT_SERVING
            {grpc: a.B} | NOT_FOUND     | knows no service 'a.B'
            grpc        | UNIMPLEMENTED | remove http.health
            """)
    void aBackendIsUpOnlyWhileItsHealthServiceSaysServing(String health, GrpcStatus status, String trouble)
            throws Exception {
        one.script = stream -> {
            if (status == GrpcStatus.OK) {
                answer(stream, "\b\2");
            } else {
                sendTrailersOnly(stream, status);
            }
        };
        startOn(List.of(one.url()), "http: {health: " + health + "}");
        eventually().until(() -> troubles().toString().contains(trouble));

        List<RawHttp2Stream.Message> checks = new CopyOnWriteArrayList<>();
        one.script = stream -> {
            checks.add(stream.read());
            answer(stream, "\b\1");
        };
        eventually().until(() -> troubles().isEmpty());
        assertThat(checks.get(0).head().fields())
                .contains(":method: POST", ":path: /grpc.health.v1.Health/Check", "te: trailers");
        assertThat(checks.get(0).body()).isEqualTo(message(health.equals("grpc") ? "" : "\n\3a.B"));
    }

    private static double calls(SimpleMeterRegistry registry, String status) {
        return registry.get("hedgerow.grpc.calls")
                .tag("status", status)
                .functionCounter()
                .count();
    }
}
