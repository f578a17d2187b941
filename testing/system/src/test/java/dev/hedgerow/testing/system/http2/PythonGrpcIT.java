package dev.hedgerow.testing.system.http2;

import static dev.hedgerow.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.testing.Certificates;
import dev.hedgerow.testing.system.HedgerowProcess;
import dev.hedgerow.testing.system.SlowSuite;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Puts the proxy between a client and servers of Python's grpcio. The client's checks are in {@code echo_checks.py}. */
@SlowSuite
class PythonGrpcIT {
    private static final String SCENARIO = """
            workers: [{count: 2}]
            policy: {type: fork, delays: [50ms], budget: 200%}
            http:
              routes:
                - {path: /test.Echo/Fail, replicate: false}
                - {path: /test.Echo, replicate: true}
            """;

    @TempDir
    Path folder;

    @ParameterizedTest(name = "TLS {0}")
    @ValueSource(booleans = {false, true})
    void callsOfEveryKindPassAndStalledOnesAreHedged(boolean tls) throws Exception {
        Certificates.issue(folder);
        Files.writeString(folder.resolve("scenario.yaml"), SCENARIO);
        try (Testbed testbed = new Testbed(folder)) {
            String server = "echo_server.py" + (tls ? " cert.pem key.pem" : "");
            OutsideProcess first = testbed.startPython(server);
            OutsideProcess second = testbed.startPython(server);
            HedgerowProcess proxy = testbed.proxy(
                    List.of(Testbed.backendUrl(first.port(), tls), Testbed.backendUrl(second.port(), tls)),
                    "scenario.yaml " + (tls ? Testbed.TLS_FLAGS : ""));

            String report = testbed.startPython(
                            "echo_checks.py Grpc " + Testbed.portOf(proxy) + (tls ? " cert.pem" : ""))
                    .finish();

            assertThat(report).contains("Ran 10 tests");
            eventually()
                    .untilAsserted(() -> assertThat(first.output() + second.output())
                            .contains("cancelled: the loser", "cancelled: the abandoned call")
                            .containsOnlyOnce("failed: on request"));
        }
    }

    @Test
    void aCallToHttp1BackendsSaysWhatToChange() throws Exception {
        HttpServer backend = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        backend.start();
        try (Testbed testbed = new Testbed(folder)) {
            HedgerowProcess proxy = testbed.proxy(
                    List.of("http://127.0.0.1:" + backend.getAddress().getPort()), "");

            assertThat(testbed.startPython("echo_checks.py Http1Backends " + Testbed.portOf(proxy))
                            .finish())
                    .contains("Ran 1 test");
        } finally {
            backend.stop(0);
        }
    }
}
