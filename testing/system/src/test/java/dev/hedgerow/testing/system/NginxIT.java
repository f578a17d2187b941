package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.OutsidePrograms;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tests the dispatcher as a process, between real curl and real nginx, with TLS on both sides. */
@SlowSuite
class NginxIT {
    private static final String CONFIG = """
            daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
            http {
              access_log off;
              client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
              server {
                listen 127.0.0.1:%d; listen 127.0.0.1:%d ssl; listen 127.0.0.1:%d ssl;
                ssl_certificate cert.pem; ssl_certificate_key key.pem;
                root files; client_max_body_size 4m; dav_methods PUT;
                location /healthz { return 200; }
                location /who { return 200 "$scheme $http_x_forwarded_proto $http_authorization"; }
              }
            }
            """;

    @TempDir
    Path folder;

    private Process nginx;

    @AfterEach
    void stopNginx() {
        if (nginx != null) {
            nginx.destroyForcibly().onExit().join();
        }
    }

    @Test
    void curlReachesNginxThroughTheProxy() throws Exception {
        OutsidePrograms.require("curl");
        run(
                "openssl",
                "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost -addext subjectAltName=DNS:localhost"
                        .split(" ", -1));
        int[] ports = freePorts();
        Files.writeString(folder.resolve("nginx.conf"), CONFIG.formatted(ports[0], ports[1], ports[2]));
        Files.createDirectory(folder.resolve("files"));
        Files.writeString(folder.resolve("token"), "secret\n");
        byte[] upload = new byte[3 << 20];
        new Random(1).nextBytes(upload);
        Files.write(folder.resolve("upload"), upload);
        Files.write(folder.resolve("huge"), new byte[20 << 20]);
        nginx = new ProcessBuilder(
                        OutsidePrograms.require("nginx").toString(),
                        "-p",
                        folder + "/",
                        "-c",
                        "nginx.conf",
                        "-e",
                        "stderr")
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("nginx.log").toFile())
                .start();

        try (ProcessFixture processes = new ProcessFixture(folder)) {
            HedgerowProcess proxy = processes.start(("dispatcher --http 0 --admin 0 --backend http://127.0.0.1:"
                            + ports[0]
                            + " --backend https://localhost:" + ports[1] + " --backend https://127.0.0.1:" + ports[2]
                            + " --tls-cert cert.pem --tls-key key.pem --tls-ca cert.pem --token-file token --set http.health=/healthz"
                            + " --set policy.type=fork --set policy.placement=round-robin --set policy.budget=100%")
                    .split(" ", -1));
            String proxyUrl =
                    "https://localhost:" + Address.parse(proxy.address("http")).port();
            eventually()
                    .until(() -> curl("-X", "POST", "-H", "Authorization: Basic own", proxyUrl + "/who")
                            .equals("https https Basic own"));
            eventually().until(() -> curl("-X", "POST", proxyUrl + "/who").equals("http https "));
            // The certificate names localhost, and not its address.
            eventually()
                    .until(() ->
                            proxy.err().matches("(?s).*:" + ports[2] + " is down[^\n]*TLS failed[^\n]*127.0.0.1.*"));
            assertThat(run("curl", "-s", "--noproxy", "*", "--cacert", "cert.pem", "-i", proxyUrl))
                    .startsWith("HTTP/1.1 401");

            // curl asks before it uploads, and here would wait for longer than it may take.
            assertThat(curl("-i", "--expect100-timeout", "60", "-T", "upload", proxyUrl + "/file"))
                    .contains("100 Continue", "201 Created", "Hedgerow-Copies: 1");
            assertThat(curl("-D", "-", "-o", "download", proxyUrl + "/file")).contains("200 OK", "Hedgerow-Copies: 2");
            assertThat(folder.resolve("download")).hasBinaryContent(upload);
            assertThat(curl("-I", proxyUrl + "/file")).contains("Content-Length: " + upload.length);
            assertThat(curl("-i", "-T", "huge", proxyUrl + "/huge")).contains("413 Request Entity Too Large", "nginx");
            assertThat(curl("http://" + proxy.address("admin") + "/metrics"))
                    .contains("hedgerow_http_refused_total{status=\"401\"} 1.0");

            proxy.signal("TERM");
            proxy.exitStatus();
            assertThat(proxy.err()).doesNotContain("still in flight", "secret", "LEAK");
        }
    }

    private String curl(String... args) throws Exception {
        return run(
                "curl",
                Stream.concat(
                                Stream.of(
                                        "-sS",
                                        "--noproxy",
                                        "*",
                                        "--max-time",
                                        "30",
                                        "--cacert",
                                        "cert.pem",
                                        "-H",
                                        "Hedgerow-Token: secret"),
                                Stream.of(args))
                        .toArray(String[]::new));
    }

    private String run(String program, String... args) throws Exception {
        List<String> command = new ArrayList<>(List.of(args));
        command.add(0, OutsidePrograms.require(program).toString());
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
        return output;
    }

    /** Finds three free ports, because nginx cannot pick its own. */
    private static int[] freePorts() throws IOException {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (ServerSocket first = new ServerSocket(0, 1, loopback);
                ServerSocket second = new ServerSocket(0, 1, loopback);
                ServerSocket third = new ServerSocket(0, 1, loopback)) {
            return new int[] {first.getLocalPort(), second.getLocalPort(), third.getLocalPort()};
        }
    }
}
