package dev.hedgerow.testing.system.http2;

import static dev.hedgerow.testing.Waiting.eventually;
import static io.netty.handler.codec.http2.Http2FrameTypes.RST_STREAM;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.system.HedgerowProcess;
import dev.hedgerow.testing.system.SlowSuite;
import io.netty.handler.codec.http2.Http2Error;
import java.io.IOException;
import java.net.SocketException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Cancels about 1,000 losers a second on servers that guard against floods of resets, with their default settings. The
 * server loses every race to a quick one, which is the hardest case, since Tomcat forgives resets for completed work.
 */
@SlowSuite
class ResetGuardsIT {
    static final long STALL_MILLIS = 200;

    private static final int REQUESTS = 6000;

    enum GuardedServer {
        /** It closes a connection after 200 resets in 30 s. */
        NETTY(250),
        /** Its nghttp2 allows 1,000 resets, and then 33 a second. */
        NODE(1500),
        /** It closes a connection on which resets outweigh the frames that do work. */
        TOMCAT(50);

        private final int resetsThatTripIt;

        GuardedServer(int resetsThatTripIt) {
            this.resetsThatTripIt = resetsThatTripIt;
        }

        OutsideProcess start(Testbed testbed) throws IOException {
            return switch (this) {
                case NETTY -> testbed.startJava(NettyHttp2Server.class);
                case TOMCAT -> testbed.startJava(TomcatHttp2Server.class);
                case NODE -> startNode(testbed, STALL_MILLIS);
            };
        }
    }

    @ParameterizedTest
    @EnumSource
    void cancelledLosersFailNoRequest(GuardedServer server, @TempDir Path folder) throws Exception {
        try (Testbed testbed = new Testbed(folder)) {
            int port = server.start(testbed).port();
            assertThatResetsTripTheGuard(port, server.resetsThatTripIt);

            try (FrameCounter guarded = new FrameCounter(port)) {
                String quick = Testbed.backendUrl(startNode(testbed, 0).port(), false);
                HedgerowProcess proxy = testbed.proxy(List.of(guarded.url(), quick), Testbed.ALWAYS_COPY_FLAGS);

                String report = testbed.run("h2load --clients=10 --rps=100 --max-concurrent-streams=10 --requests="
                        + REQUESTS + " http://" + proxy.address("http") + "/");

                System.out.printf(
                        "%s was sent %d resets; h2load %s%n",
                        server,
                        guarded.sentToServer(RST_STREAM),
                        report.lines()
                                .filter(line -> line.startsWith("finished"))
                                .toList());
                assertThat(report).as(proxy.err()).contains(REQUESTS + " succeeded, 0 failed", REQUESTS + " 2xx");
                assertThat(guarded.sentToServer(RST_STREAM)).isGreaterThan(server.resetsThatTripIt);
                // The other copy would hide the loss of a connection from h2load, but a POST on it has no other copy.
                assertThat(guarded.complaints()).isEmpty();
                assertThat(proxy.meter("hedgerow_retries_total")).isZero();
            }
        }
    }

    private static OutsideProcess startNode(Testbed testbed, long stallMillis) throws IOException {
        testbed.copyResource("stalling-server.js");
        return testbed.start("node stalling-server.js " + stallMillis);
    }

    private static void assertThatResetsTripTheGuard(int port, int resets) throws IOException {
        try (FrameCounter counter = new FrameCounter(port);
                RawHttp2Connection client = counter.connect()) {
            try {
                for (int sent = 0; sent < resets; sent++) {
                    client.request("GET /").reset(Http2Error.CANCEL);
                }
            } catch (SocketException closed) {
                // The guard may close the connection before the last reset is written.
            }
            eventually()
                    .alias("the server objects to " + resets + " resets on one connection")
                    .until(() -> !counter.complaints().isEmpty());
        }
    }
}
