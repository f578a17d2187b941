package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.Certificates;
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
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests the dispatcher as a process, with real curl as its client and real nginx behind it or in front. */
@SlowSuite
class NginxIT {
    private static final String CONFIG = """
            daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
            http {
              access_log off;
              client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
              %s
            }
            """;

    private static final String BACKENDS = """
            server {
              listen 127.0.0.1:%d; listen 127.0.0.1:%d ssl; listen 127.0.0.1:%d ssl;
              ssl_certificate cert.pem; ssl_certificate_key key.pem;
              root files; client_max_body_size 4m; dav_methods PUT;
              location /healthz { return 200; }
              location /who { return 200 "$scheme $http_x_forwarded_proto $http_authorization"; }
            }
            """;

    /** An application that insists on HTTPS, says what it is told of its client, and serves compressed files. */
    private static final String APPLICATION = """
            server {
              listen 127.0.0.1:%d; listen 127.0.0.1:%d;
              if ($http_x_forwarded_proto != https) { return 301 https://$http_host$request_uri; }
              gzip on;
              location /who {
                return 200 "$http_x_forwarded_for|$http_x_forwarded_host|$http_x_forwarded_port|$http_x_real_ip|$http_forwarded|$http_x_forwarded_prefix";
              }
              location /default/ { alias files/; }
              location /any/ { alias files/; gzip_proxied any; }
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

    @ParameterizedTest
    @ValueSource(strings = {"1.1", "2"})
    void curlReachesNginxThroughTheProxy(String version) throws Exception {
        String flag = "--http" + version;
        String http = "HTTP/" + version;
        OutsidePrograms.require("curl");
        Certificates.issue(folder);
        int[] ports = freePorts();
        Files.createDirectory(folder.resolve("files"));
        Files.writeString(folder.resolve("token"), "secret\n");
        byte[] upload = new byte[3 << 20];
        new Random(1).nextBytes(upload);
        Files.write(folder.resolve("upload"), upload);
        Files.write(folder.resolve("huge"), new byte[20 << 20]);
        startNginx(BACKENDS.formatted(ports[0], ports[1], ports[2]));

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
                    .until(() -> curl(flag, "-X", "POST", "-H", "Authorization: Basic own", proxyUrl + "/who")
                            .equals("https https Basic own"));
            eventually().until(() -> curl(flag, "-X", "POST", proxyUrl + "/who").equals("http https "));
            // The certificate names localhost, and not its address.
            eventually()
                    .until(() ->
                            proxy.err().matches("(?s).*:" + ports[2] + " is down[^\n]*TLS failed[^\n]*127.0.0.1.*"));
            assertThat(run("curl", flag, "-s", "--noproxy", "*", "--cacert", "cert.pem", "-i", proxyUrl))
                    .startsWith(http + " 401");

            // curl asks before it uploads, in HTTP/2 only when told to, and here would wait for longer than it may
            // take.
            assertThat(curl(
                            flag,
                            "-i",
                            "-HExpect: 100-continue",
                            "--expect100-timeout",
                            "60",
                            "-T",
                            "upload",
                            proxyUrl + "/file"))
                    .contains(http + " 100", http + " 201")
                    .containsIgnoringCase("Hedgerow-Copies: 1");
            assertThat(curl(flag, "-D", "-", "-o", "download", proxyUrl + "/file"))
                    .startsWith(http + " 200")
                    .containsIgnoringCase("Hedgerow-Copies: 2");
            assertThat(folder.resolve("download")).hasBinaryContent(upload);
            assertThat(curl(flag, "-I", proxyUrl + "/file")).containsIgnoringCase("Content-Length: " + upload.length);
            assertThat(curl(flag, "-i", "-T", "huge", proxyUrl + "/huge")).contains(http + " 413", "nginx");
            assertThat(curl("http://" + proxy.address("admin") + "/metrics"))
                    .contains("hedgerow_http_refused_total{status=\"401\"} 1.0");

            proxy.signal("TERM");
            proxy.exitStatus();
            assertThat(proxy.err()).doesNotContain("still in flight", "secret", "LEAK");
        }
    }

    @Test
    void theDocumentedRecipeCarriesTheClientPastAnNginxThatEndsTls() throws Exception {
        String page = Files.readString(Path.of("../../docs/guides/behind-a-balancer.md"));
        Certificates.issue(folder);
        int[] ports = freePorts();
        Files.writeString(Files.createDirectory(folder.resolve("files")).resolve("page.html"), "text ".repeat(1000));
        Files.writeString(
                folder.resolve("hedgerow.yaml"),
                firstBlock(page, "yaml")
                        .replace("a:9000", "127.0.0.1:" + ports[1])
                        .replace("b:9000", "127.0.0.1:" + ports[2]));

        try (ProcessFixture processes = new ProcessFixture(folder)) {
            HedgerowProcess proxy = processes.start("dispatcher", "hedgerow.yaml", "--http", "0");
            startNginx(firstBlock(page, "nginx")
                            .replace("127.0.0.1:8080", proxy.address("http"))
                            .replace("listen 443", "listen 127.0.0.1:" + ports[0])
                            .replace("/etc/ssl/site/", "")
                    + APPLICATION.formatted(ports[1], ports[2]));
            String host = "localhost:" + ports[0];
            String site = "https://" + host;
            eventually()
                    .ignoreException(AssertionError.class)
                    .until(() -> curl("-i", site + "/who").startsWith("HTTP/1.1 200"));

            // A client at another address lies in every field. Hedgerow-Job would be refused if it got through.
            List<String> arguments = new ArrayList<>(List.of("-4", "--interface", "127.0.0.2", site + "/who"));
            for (String field : List.of(
                    "X-Forwarded-For",
                    "X-Forwarded-Proto",
                    "X-Forwarded-Host",
                    "X-Forwarded-Port",
                    "X-Forwarded-Prefix",
                    "X-Real-IP",
                    "Forwarded",
                    "Hedgerow-Job")) {
                arguments.addAll(List.of("-H", field + ": false"));
            }
            assertThat(curl(arguments.toArray(String[]::new)))
                    .isEqualTo("127.0.0.2, 127.0.0.1|" + host + "|" + ports[0] + "|127.0.0.2||");

            String direct = "http://" + proxy.address("http") + "/who";
            assertThat(curl("-i", "--interface", "127.0.0.2", "-H", "X-Forwarded-Proto: https", direct))
                    .as("a client that goes around nginx is not believed")
                    .startsWith("HTTP/1.1 301");

            assertThat(curl("-i", "--compressed", site + "/default/page.html"))
                    .as("the dispatcher's Via turns a backend's gzip off")
                    .startsWith("HTTP/1.1 200")
                    .doesNotContain("Content-Encoding");
            assertThat(curl("-i", "--compressed", site + "/any/page.html")).contains("Content-Encoding: gzip");
        }
    }

    /** Returns the text of the page's first code block in this language. */
    private static String firstBlock(String page, String language) {
        Matcher block = Pattern.compile("(?s)```" + language + "\n(.*?)```").matcher(page);
        assertThat(block.find()).isTrue();
        return block.group(1);
    }

    private void startNginx(String servers) throws IOException {
        Files.writeString(folder.resolve("nginx.conf"), CONFIG.formatted(servers));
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
