package dev.hedgerow.testing.system.http2;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.Certificates;
import dev.hedgerow.testing.system.HedgerowProcess;
import dev.hedgerow.testing.system.SlowSuite;
import dev.hedgerow.testing.system.servers.FixedPorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Sends curl, nghttp and h2load through the proxy, to backends of each protocol. A backend serves the folder's files,
 * and answers a POST with its body. It is nghttpd for HTTP/2, and Node for HTTP/1.1.
 */
@SlowSuite
class Http2ClientsIT {
    /** Larger than any window of flow control, and than a body that the proxy holds for a second copy. */
    private static final int LARGE_BYTES = 20 << 20;

    @TempDir
    Path folder;

    @ParameterizedTest(name = "{0} in front, {1} behind")
    @CsvSource({"http, http", "http, h2c", "https, http", "https, h2"})
    void eachClientIsServed(String frontScheme, String backendScheme) throws Exception {
        Certificates.issue(folder);
        byte[] large = new byte[LARGE_BYTES];
        new Random(1).nextBytes(large);
        Files.write(folder.resolve("large"), large);
        Files.writeString(folder.resolve("small"), "a small file\n");
        try (Testbed testbed = new Testbed(folder)) {
            boolean tls = frontScheme.equals("https");
            HedgerowProcess proxy = testbed.proxy(
                    List.of(startBackend(testbed, backendScheme), startBackend(testbed, backendScheme)),
                    Testbed.ALWAYS_COPY_FLAGS + " " + (tls ? Testbed.TLS_FLAGS : ""));
            String origin = frontScheme + "://localhost:" + Testbed.portOf(proxy);

            checkCurl(testbed, origin, tls ? "--http2" : "--http2-prior-knowledge", "2");
            checkCurl(testbed, origin, "--http1.1", "1.1");
            if (!tls) {
                // In the clear, this flag asks for an upgrade, which RFC 9113 has dropped and a server may ignore.
                checkCurl(testbed, origin, "--http2", "1.1");
            }
            checkNghttp(testbed, origin, !backendScheme.equals("http"));
            checkH2load(testbed, origin);

            assertThat(proxy.meter("hedgerow_extra_copies_total")).isGreaterThan(1000);
            assertThat(proxy.meter("hedgerow_retries_total")).as(proxy.err()).isZero();
        }
    }

    private void checkCurl(Testbed testbed, String origin, String versionFlag, String version) throws Exception {
        String curl = "curl -sS --cacert cert.pem -o received -w %{http_version},%{http_code} " + versionFlag + " ";
        assertThat(testbed.run(curl + origin + "/large")).isEqualTo(version + ",200");
        assertThat(folder.resolve("received")).hasSameBinaryContentAs(folder.resolve("large"));
        Files.delete(folder.resolve("received"));
        assertThat(testbed.run(curl + "--data-binary @large " + origin + "/small"))
                .isEqualTo(version + ",200");
        assertThat(folder.resolve("received")).hasSameBinaryContentAs(folder.resolve("large"));
        assertThat(testbed.run(curl + "--head " + origin + "/small")).isEqualTo(version + ",200");
        assertThat(testbed.run(curl + origin + "/missing")).isEqualTo(version + ",404");
    }

    private void checkNghttp(Testbed testbed, String origin, boolean http2Backends) throws Exception {
        // nghttp exits with 0 whatever happens, so only its account of the frames tells.
        String frames = testbed.run("nghttp --verbose --padding=100 " + origin + "/small " + origin + "/missing");
        assertThat(frames)
                .contains(":status: 200", "a small file", ":status: 404")
                .doesNotContain("recv RST_STREAM", "recv GOAWAY", "not processed");
        if (http2Backends) {
            assertThat(frames).containsSubsequence("a small file", "checksum: 7");
            // These headers fill several frames, and are more than Node would take.
            assertThat(testbed.run("nghttp --continuation " + origin + "/small"))
                    .contains("a small file");
        }
        // A window of 4 KiB makes the proxy wait for the client 5,000 times.
        OutsideProcess download = testbed.start("nghttp --no-verify-peer --window-bits=12 " + origin + "/large");
        download.finish();
        assertThat(download.outputFile()).hasSameBinaryContentAs(folder.resolve("large"));
    }

    private static void checkH2load(Testbed testbed, String origin) throws Exception {
        String h2load = "h2load --clients=4 --max-concurrent-streams=16 ";
        assertThat(testbed.run(h2load + "--requests=2000 " + origin + "/small"))
                .contains("Application protocol: h2", "2000 succeeded, 0 failed", "2000 2xx", "(26000) data");
        assertThat(testbed.run(h2load + "--requests=500 --data=small " + origin + "/small"))
                .contains("500 succeeded, 0 failed", "500 2xx", "(6500) data");
    }

    /** Starts a backend, and returns its URL. */
    private static String startBackend(Testbed testbed, String scheme) throws IOException {
        if (scheme.equals("http")) {
            testbed.copyResource("file-server.js");
            return "http://127.0.0.1:" + testbed.start("node file-server.js").port();
        }
        int port = FixedPorts.take();
        boolean tls = scheme.equals("h2");
        testbed.start("nghttpd --address=127.0.0.1 --echo-upload --trailer=checksum:7 " + port
                + (tls ? " key.pem cert.pem" : " --no-tls"));
        return Testbed.backendUrl(port, tls);
    }
}
