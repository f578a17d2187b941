package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.hedgerow.testing.Programs;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The installed Prometheus on the shipped configuration, but quicker, and without its look-ups of names. */
final class Prometheus implements AutoCloseable {
    static final Path SHIPPED = Path.of("../../deploy/prometheus");

    private static final Pattern LISTENING = Pattern.compile("Listening on\" address=(\\S+)\\s");

    private final HttpClient http = HttpClient.newHttpClient();
    private final Path folder;
    private final Process process;

    /** It scrapes what {@link #scrape} names, now or later. */
    Prometheus(Path folder) throws IOException {
        this.folder = folder;
        String configuration = Files.readString(SHIPPED.resolve("prometheus.yml"))
                .replaceAll("(scrape|evaluation)_interval: .*", "$1_interval: 500ms")
                .replaceAll(" {4}dns_sd_configs:\n( {6}.*\n)+", "");
        assertThat(configuration).doesNotContain("dns_sd_configs");
        Files.writeString(folder.resolve("prometheus.yml"), configuration);
        Files.copy(SHIPPED.resolve("alerts.yml"), folder.resolve("alerts.yml"));
        process = new ProcessBuilder(
                        Programs.require("prometheus").toString(),
                        "--config.file=prometheus.yml",
                        "--storage.tsdb.path=data",
                        "--web.listen-address=127.0.0.1:0")
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start();
    }

    /** Fails, with what it printed, unless it succeeds. */
    static void promtool(String input, String... args) throws IOException, InterruptedException {
        List<String> command =
                new ArrayList<>(List.of(Programs.require("promtool").toString()));
        command.addAll(List.of(args));
        Process tool = new ProcessBuilder(command)
                .directory(SHIPPED.toFile())
                .redirectErrorStream(true)
                .start();
        try (OutputStream in = tool.getOutputStream()) {
            in.write(input.getBytes(UTF_8));
        }
        String output = new String(tool.getInputStream().readAllBytes(), UTF_8);
        assertThat(tool.waitFor()).as(output).isZero();
    }

    /** Fills in the shipped list of targets, with one address for each role. */
    void scrape(Map<String, String> addresses) throws IOException {
        String targets = Pattern.compile("(role: (\\w+)}\\s+targets: )\\[]")
                .matcher(Files.readString(SHIPPED.resolve("targets.yml")))
                .replaceAll(role -> "$1['" + addresses.get(role.group(2)) + "']");
        Files.move(Files.writeString(folder.resolve("targets.new"), targets), folder.resolve("targets.yml"));
    }

    /** What an instant query returns, without NaN, which a panel shows as no data. */
    List<String> values(String query) throws IOException, InterruptedException {
        String address = eventually()
                .until(() -> LISTENING.matcher(Files.readString(folder.resolve("log"))), Matcher::find)
                .group(1);
        URI uri = URI.create("http://" + address + "/api/v1/query?query=" + URLEncoder.encode(query, UTF_8));
        HttpResponse<String> response =
                http.send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofString());
        assertThat(response.statusCode()).as("%s: %s", query, response.body()).isEqualTo(200);
        JsonNode result = new ObjectMapper().readTree(response.body()).at("/data/result");
        return result.findValues("value").stream()
                .map(value -> value.get(1).asText())
                .filter(value -> !value.equals("NaN"))
                .toList();
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
