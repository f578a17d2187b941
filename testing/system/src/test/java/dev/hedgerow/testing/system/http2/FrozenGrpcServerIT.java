package dev.hedgerow.testing.system.http2;

import static dev.hedgerow.testing.Waiting.eventually;
import static io.netty.handler.codec.http2.Http2FrameTypes.HEADERS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.system.HedgerowProcess;
import dev.hedgerow.testing.system.SlowSuite;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Tests that the proxy tells a frozen gRPC server from a quiet one without pinging it too often. By default such a
 * server closes the connection, with all its calls, at the third ping that comes too soon.
 */
@SlowSuite
class FrozenGrpcServerIT {
    /** Long enough for four checks of a backend that sends nothing. */
    private static final Duration QUIET_TIME = Duration.ofSeconds(9);

    enum Library {
        GRPC_JAVA("/grpc.testing.TestService/EmptyCall", "/grpc.testing.TestService/FullDuplexCall"),
        GRPCIO("/test.Echo/Once", "/test.Echo/Chat");

        private final String unaryMethod;
        private final String streamingMethod;

        Library(String unaryMethod, String streamingMethod) {
            this.unaryMethod = unaryMethod;
            this.streamingMethod = streamingMethod;
        }

        OutsideProcess startServer(Testbed testbed) throws IOException {
            return this == GRPC_JAVA
                    ? testbed.startInterop("dev.hedgerow.testing.interop.InteropServer 1")
                    : testbed.startPython("echo_server.py");
        }
    }

    @ParameterizedTest
    @EnumSource
    @Execution(ExecutionMode.CONCURRENT)
    void aFrozenServerIsNoticedAndAQuietOneKeepsItsCalls(Library library, @TempDir Path folder) throws Exception {
        try (Testbed testbed = new Testbed(folder)) {
            OutsideProcess freezing = library.startServer(testbed);
            OutsideProcess healthy = library.startServer(testbed);
            assertThatPingsOffend(healthy.port());

            try (FrameCounter first = new FrameCounter(freezing.port());
                    FrameCounter second = new FrameCounter(healthy.port())) {
                HedgerowProcess proxy = testbed.proxy(List.of(first.url(), second.url()), "--repeatable");
                String target = proxy.address("http") + " ";
                OutsideProcess quietCalls = testbed.startPython("quiet_calls.py " + target + library.streamingMethod);
                eventually().until(() -> first.sentToServer(HEADERS) > 0 && second.sentToServer(HEADERS) > 0);
                eventually().during(QUIET_TIME).until(() -> proxy.meter("hedgerow_worker_ready") == 2);
                assertThat(proxy.err()).doesNotContain("silent", " is down");

                freezing.signal("STOP");
                OutsideProcess busyCalls = testbed.startPython("busy_calls.py " + target + library.unaryMethod);
                Testbed.awaitReadyBackends(proxy, 1);
                freezing.signal("CONT");
                Testbed.awaitReadyBackends(proxy, 2);

                busyCalls.process().getOutputStream().close();
                assertThat(busyCalls.finish()).containsPattern("[1-9]\\d* calls were answered");
                quietCalls.process().getOutputStream().close();
                assertThat(quietCalls.finish()).contains("8 calls were answered");
                assertThat(first.complaints()).isEmpty();
                assertThat(second.complaints()).isEmpty();
            }
        }
    }

    private static void assertThatPingsOffend(int port) throws IOException {
        try (FrameCounter counter = new FrameCounter(port);
                RawHttp2Connection client = counter.connect()) {
            for (int sent = 0; sent < 4; sent++) {
                client.sendFrame(RawHttp2Frame.Type.PING, 0, 0, new byte[Long.BYTES]);
            }
            eventually()
                    .untilAsserted(() -> assertThat(counter.complaints()).contains("ENHANCE_YOUR_CALM too_many_pings"));
        }
    }
}
