package dev.hedgerow.testing.system.services;

import static dev.hedgerow.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.OutsidePrograms;
import dev.hedgerow.testing.system.SlowSuite;
import dev.hedgerow.testing.system.http2.Testbed;
import dev.hedgerow.testing.system.servers.FixedPorts;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Sends requests that curl has signed with Signature Version 4 to SeaweedFS, with two copies of every read. */
@SlowSuite
class ObjectStoreIT {
    private static final String FLEET = "--set=workers.many_servers=true ";

    @TempDir
    static Path folder;

    private static Testbed testbed;
    private static String store;
    private static String proxy;

    /** What curl has received. */
    @SuppressWarnings("ArrayRecordComponent") // Responses are never compared as a whole.
    private record Response(int status, String copies, byte[] body) {}

    @BeforeAll
    static void startStoreAndProxy() throws Exception {
        testbed = new Testbed(folder);
        Files.writeString(folder.resolve("s3.json"), """
                {"identities": [{"name": "test", "actions": ["Admin", "Read", "Write", "List"],
                                 "credentials": [{"accessKey": "access", "secretKey": "secret"}]}]}
                """);
        StringBuilder command = new StringBuilder("weed -logtostderr server -dir=. -ip=127.0.0.1 -ip.bind=127.0.0.1"
                + " -master.telemetry=false -master.peers=none -master.volumeSizeLimitMB=16 -volume.max=32"
                + " -filer.localSocket=filer.sock -s3 -s3.config=s3.json -s3.localSocket=s3.sock -s3.port.iceberg=0");
        for (String part : List.of("master", "volume", "filer", "s3")) {
            int port = FixedPorts.take();
            command.append(" -%1$s.port=%2$d -%1$s.port.grpc=%3$d".formatted(part, port, FixedPorts.take()));
            store = "http://127.0.0.1:" + port;
        }
        testbed.start(command.toString());
        eventually()
                .atMost(Duration.ofSeconds(90))
                .pollInterval(Duration.ofMillis(500))
                .untilAsserted(() ->
                        assertThat(send(store + "/bucket", "-XPUT").status()).isEqualTo(200));
        proxy = startProxy(FLEET + Testbed.ALWAYS_COPY_FLAGS);
    }

    @AfterAll
    static void stopAll() {
        testbed.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"plain", "a/b%20c%2Bd%3De%26f~.txt", "%C3%A9%F0%9F%98%80", "100%25%3F%23", "a..b/.c"})
    void anObjectWithAnyKeyIsWrittenReadAndDeleted(String key) throws Exception {
        String url = proxy + "/bucket/" + key;
        byte[] object = upload(url, 1000, "-Hx-amz-meta-note: a, b");

        for (String version : List.of("--http1.1", "--http2-prior-knowledge")) {
            assertThat(send(url, version).body()).isEqualTo(object);
        }
        assertThat(send(store + "/bucket/" + key).body()).isEqualTo(object);
        assertThat(send(url, "--head").status()).isEqualTo(200);
        assertThat(send(url, "-XDELETE").status()).isEqualTo(204);
        assertThat(send(url).status()).isEqualTo(404);
    }

    @Test
    void aLargeObjectIsWrittenWithASignedExpectAndReadWholeAndInRanges() throws Exception {
        String url = proxy + "/bucket/large";
        byte[] object = upload(url, 12 << 20, "-HExpect: 100-continue");

        assertThat(send(url).body()).isEqualTo(object);
        Response range = send(url, "-HRange: bytes=5000000-9999999");
        assertThat(range.status()).isEqualTo(206);
        assertThat(range.body()).isEqualTo(Arrays.copyOfRange(object, 5_000_000, 10_000_000));
        assertThat(send(url, "-HRange: bytes=-10").body())
                .isEqualTo(Arrays.copyOfRange(object, object.length - 10, object.length));
        assertThat(send(url, "-HRange: bytes=99999999-").status()).isEqualTo(416);
    }

    @Test
    void aListingKeepsItsQueryAndHasTwoCopies() throws Exception {
        upload(proxy + "/bucket/list/a%20b", 0);

        // A copy that is cancelled before it has a connection is not counted.
        eventually().untilAsserted(() -> {
            Response listing = send(proxy + "/bucket?delimiter=%2F&list-type=2&prefix=list%2Fa%20&start-after=");
            assertThat(listing.body()).asString().contains("<Key>list/a b</Key>");
            assertThat(listing.copies()).isEqualTo("2");
        });
    }

    @Test
    void aClientMaySignForTheStoresOwnNameAndUseTheDispatcherAsItsProxy() throws Exception {
        byte[] object = upload("http://store.example/bucket/proxied", 1000, "-x" + proxy);

        assertThat(send("http://store.example/bucket/proxied", "-x" + proxy).body())
                .isEqualTo(object);
    }

    /** This shows that the store does check signatures. */
    @Test
    void aChangedHostBreaksTheSignature() throws Exception {
        String rewriting =
                startProxy(FLEET + "--set=workers.host=other.example --set=workers.headers.X-Forwarded-Host=''");

        assertThat(send(rewriting + "/bucket/plain").body()).asString().contains("SignatureDoesNotMatch");
    }

    private static String startProxy(String flags) throws Exception {
        return "http://127.0.0.1:" + Testbed.portOf(testbed.proxy(List.of(store), flags));
    }

    private static byte[] upload(String url, int bytes, String... flags) throws Exception {
        byte[] object = new byte[bytes];
        new Random(bytes).nextBytes(object);
        Files.write(folder.resolve("upload"), object);
        List<String> all = new ArrayList<>(List.of(flags));
        all.add("-Tupload");
        assertThat(send(url, all.toArray(String[]::new)).status()).isEqualTo(200);
        return object;
    }

    private static Response send(String url, String... flags) throws Exception {
        Path body = Files.write(folder.resolve("body"), new byte[0]);
        List<String> command = new ArrayList<>(List.of(
                OutsidePrograms.require("curl").toString(),
                "-sS",
                "--aws-sigv4",
                "aws:amz:us-east-1:s3",
                "-uaccess:secret",
                "-Hx-amz-content-sha256: UNSIGNED-PAYLOAD",
                "-obody",
                "-w%{http_code} %header{hedgerow-copies}",
                url));
        command.addAll(List.of(flags));
        String[] printed = testbed.start(command).finish().split(" ", -1);
        return new Response(Integer.parseInt(printed[0]), printed[1], Files.readAllBytes(body));
    }
}
