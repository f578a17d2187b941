package dev.hedgerow.testing.system.http2;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.Certificates;
import dev.hedgerow.testing.system.HedgerowProcess;
import dev.hedgerow.testing.system.SlowSuite;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Runs grpc-java's conformance suite through the proxy. Some of its cases sleep, so the runs go side by side. */
@SlowSuite
class GrpcInteropIT {
    private static final int CASES = 24;
    private static final String PASSWORD = "unguarded";

    /** Says which calls the proxy copies. */
    enum Copying {
        NOTHING_OPTED_IN(""),
        REPEATABLE("--repeatable"),
        /** The suite makes too few calls for {@code auto} to copy many, so here a fixed policy copies all it may. */
        REPEATABLE_AND_ALWAYS_COPIED("--repeatable " + Testbed.ALWAYS_COPY_FLAGS);

        private final String flags;

        Copying(String flags) {
            this.flags = flags;
        }
    }

    @ParameterizedTest(name = "TLS {0}, {1}")
    @CsvSource({
        "false, NOTHING_OPTED_IN",
        "false, REPEATABLE",
        "false, REPEATABLE_AND_ALWAYS_COPIED",
        "true, NOTHING_OPTED_IN",
        "true, REPEATABLE",
        "true, REPEATABLE_AND_ALWAYS_COPIED"
    })
    @Execution(ExecutionMode.CONCURRENT)
    void everyCasePasses(boolean tls, Copying copying, @TempDir Path folder) throws Exception {
        convertForGrpcJava(Certificates.issue(folder));
        try (Testbed testbed = new Testbed(folder)) {
            List<String> backends = testbed
                    .startInterop("dev.hedgerow.testing.interop.InteropServer 2" + (tls ? " cert.pem pkcs8.pem" : ""))
                    .ports(2)
                    .stream()
                    .map(port -> Testbed.backendUrl(port, tls))
                    .toList();
            HedgerowProcess proxy = testbed.proxy(backends, copying.flags + " " + (tls ? Testbed.TLS_FLAGS : ""));

            String report = testbed.startInterop(
                            "-Djavax.net.ssl.trustStore=trusted -Djavax.net.ssl.trustStorePassword=" + PASSWORD
                                    + " dev.hedgerow.testing.interop.InteropClient " + Testbed.portOf(proxy) + " "
                                    + tls)
                    .finish();

            assertThat(report.lines().filter(line -> line.startsWith("passed ")))
                    .as(report)
                    .hasSize(CASES);
            assertThat(proxy.meter("hedgerow_worker_takeouts_total")).isZero();
            assertThat(proxy.err()).doesNotContain("Exception", " is down");
            double extraCopies = proxy.meter("hedgerow_extra_copies_total");
            if (copying == Copying.NOTHING_OPTED_IN) {
                assertThat(extraCopies).isZero();
            } else if (copying == Copying.REPEATABLE_AND_ALWAYS_COPIED) {
                assertThat(extraCopies).isGreaterThan(CASES);
            }
        }
    }

    @Test
    void theShippedJarHasNoGrpcLibrary() throws Exception {
        try (ZipFile jar = new ZipFile(System.getProperty("hedgerow.jar"))) {
            assertThat(jar.stream().map(ZipEntry::getName))
                    .anyMatch(name -> name.startsWith("io/netty/handler/codec/http2/"))
                    .noneMatch(name -> name.startsWith("io/grpc/") || name.startsWith("com/google/protobuf/"));
        }
    }

    /** Writes the folder's certificate and key in the forms that grpc-java reads. */
    private static void convertForGrpcJava(Path folder) throws Exception {
        Certificates.openssl(folder, "pkcs8 -topk8 -nocrypt -in key.pem -out pkcs8.pem");
        KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
        trusted.load(null, null);
        try (InputStream in = Files.newInputStream(folder.resolve("cert.pem"));
                OutputStream out = Files.newOutputStream(folder.resolve("trusted"))) {
            trusted.setCertificateEntry(
                    "proxy", CertificateFactory.getInstance("X.509").generateCertificate(in));
            trusted.store(out, PASSWORD.toCharArray());
        }
    }
}
