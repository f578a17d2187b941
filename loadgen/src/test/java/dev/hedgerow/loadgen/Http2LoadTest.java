package dev.hedgerow.loadgen;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.JobRecord;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.testing.RawHttp2Server;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Url;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Settings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The load generator against a scripted HTTP/2 server, with plain requests and with gRPC calls. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class Http2LoadTest {
    private RawHttp2Server server;
    private Url url;
    private RequestsFile requests;
    private int maxInFlight = 1000;

    @BeforeEach
    void startServer() throws IOException {
        server = new RawHttp2Server();
        url = Url.parse(server.url() + "/pkg.Service/Get");
        requests = new RequestsFile(url, null, List.of(), null);
    }

    @AfterEach
    void stopServer() throws IOException {
        server.close();
    }

    @Test
    void requestsShareConnectionsAsFarAsTheServerAllows() {
        server.settings = new Http2Settings().maxConcurrentStreams(20);
        CountDownLatch allCame = new CountDownLatch(50);
        server.script = stream -> {
            allCame.countDown();
            allCame.await();
            stream.respond(200, "ok");
        };

        assertThat(run(50)).hasSize(50).containsOnly(Status.COMPLETED);
        assertThat(server.connections).hasSizeBetween(3, 4);
    }

    @Test
    void noMoreThanTheLimitAreInFlight() {
        maxInFlight = 2;
        AtomicInteger mostOpen = new AtomicInteger();
        AtomicInteger open = new AtomicInteger();
        server.script = stream -> {
            mostOpen.accumulateAndGet(open.incrementAndGet(), Math::max);
            // Each answer takes 20 times the gap between jobs.
            CompletableFuture.runAsync(open::decrementAndGet, CompletableFuture.delayedExecutor(20, MILLISECONDS))
                    .join();
            stream.respond(200, "");
        };

        assertThat(run(20)).containsOnly(Status.COMPLETED);
        assertThat(mostOpen).hasValueLessThanOrEqualTo(2);
    }

    @Test
    void aRequestThatAGoAwayLeavesOutIsSentAgainButARefusedOneIsNot() {
        server.script = stream -> {
            if (server.requests.get() == 1) {
                stream.connection.goAway(0, Http2Error.NO_ERROR);
            } else {
                stream.reset(Http2Error.REFUSED_STREAM);
            }
        };

        assertThat(run(1)).containsExactly(Status.REJECTED);
        assertThat(server.requests).hasValue(2);
    }

    @Test
    void aServerThatTakesOneRequestOnEachConnectionCompletesThemAll() throws Exception {
        CompletableFuture<List<Status>> statuses = CompletableFuture.supplyAsync(() -> run(20));

        for (int left = 20; left > 0; left--) {
            RawHttp2Stream taken = server.takeLowestOf(left);
            taken.connection.goAway(taken.id, Http2Error.NO_ERROR);
            taken.respond(200, "");
        }

        assertThat(statuses.get()).hasSize(20).containsOnly(Status.COMPLETED);
    }

    @Test
    void aCallCarriesItsFramedMessageAndItsDeadline() {
        requests = RequestsFile.ofGrpcCalls(url, List.of(), "abc".getBytes(UTF_8));
        CompletableFuture<RawHttp2Stream.Message> seen = new CompletableFuture<>();
        server.script = stream -> {
            seen.complete(stream.read());
            stream.respond(200, "");
        };

        run(1);

        assertThat(seen.join().body()).isEqualTo("\0\0\0\0\3abc");
        assertThat(seen.join().head().fields())
                .contains(":method: POST", ":path: /pkg.Service/Get", "content-type: application/grpc", "te: trailers");
        assertThat(seen.join().head().get("grpc-timeout")).matches("[23]\\d{7}u");
    }

    @ParameterizedTest
    @CsvSource({
        "200, grpc-status: 0,  false, COMPLETED",
        "200, grpc-status: 5,  false, FAILED",
        "200, grpc-status: 12, true,  FAILED",
        "200, grpc-status: 14, true,  REJECTED",
        "200, grpc-status: 4,  false, TIMED_OUT",
        "200, other: 0,        false, FAILED",
        "503, other: 0,        true,  REJECTED"
    })
    void onlyTheStatusOkCompletesACall(int httpStatus, String last, boolean trailersOnly, Status expected) {
        requests = RequestsFile.ofGrpcCalls(url, List.of(), new byte[0]);
        server.script = stream -> {
            stream.read();
            if (trailersOnly) {
                stream.lastHeaders(":status: " + httpStatus, "content-type: application/grpc", last);
            } else {
                stream.headers(":status: " + httpStatus, "content-type: application/grpc")
                        .data("\0\0\0\0\0")
                        .lastHeaders(last);
            }
        };

        assertThat(run(1)).containsExactly(expected);
    }

    @Test
    void aPlainRequestThatAGrpcServerRefusesWithHttp200HasFailed() {
        server.script =
                stream -> stream.lastHeaders(":status: 200", "content-type: application/grpc", "grpc-status: 2");

        assertThat(run(1)).containsExactly(Status.FAILED);
    }

    private List<Status> run(int jobs) {
        List<JobRecord> records = new ArrayList<>();
        try (LoadGenerator generator = new LoadGenerator(
                new LoadTarget.Http(url, Access.OPEN, List.of(requests.fromFlags()), maxInFlight),
                LoadGeneratorTest.load(1000, 0, jobs, 30 * Nanos.PER_SECOND),
                0,
                JobCohorts.NONE,
                records::add)) {
            generator.start().join();
        }
        return records.stream().map(JobRecord::status).toList();
    }
}
