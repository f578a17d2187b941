package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.hedgerow.testing.OutsidePrograms;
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

/** Runs the installed Prometheus on the shipped configuration, changed to scrape more often and to look up no names. */
final class PrometheusServer implements AutoCloseable {
    static final Path SHIPPED_FOLDER = Path.of("../../deploy/prometheus");

    private static final Pattern LISTENING = Pattern.compile("Listening on\" address=(\\S+)\\s");

    private final HttpClient http = HttpClient.newHttpClient();
    private final Path folder;
    private final Process process;

    /** Starts a server that keeps its files in the folder. It has no targets until {@link #scrape} names them. */
    PrometheusServer(Path folder) throws IOException {
        this.folder = folder;
        String configuration = Files.readString(SHIPPED_FOLDER.resolve("prometheus.yml"))
                .replaceAll("(scrape|evaluation)_interval: .*", "$1_interval: 500ms")
                .replaceAll(" {4}dns_sd_configs:\n( {6}.*\n)+", "");
        assertThat(configuration).doesNotContain("dns_sd_configs");
        Files.writeString(folder.resolve("prometheus.yml"), configuration);
        Files.copy(SHIPPED_FOLDER.resolve("alerts.yml"), folder.resolve("alerts.yml"));
        process = new ProcessBuilder(
                        OutsidePrograms.require("prometheus").toString(),
                        "--config.file=prometheus.yml",
                        "--storage.tsdb.path=data",
                        "--web.listen-address=127.0.0.1:0")
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start();
    }

    /** Runs promtool beside the shipped files with this standard input, and fails with its output unless it succeeds. */
    static void promtool(String input, String... args) throws IOException, InterruptedException {
        List<String> command =
                new ArrayList<>(List.of(OutsidePrograms.require("promtool").toString()));
        command.addAll(List.of(args));
        Process tool = new ProcessBuilder(command)
                .directory(SHIPPED_FOLDER.toFile())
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
                .matcher(Files.readString(SHIPPED_FOLDER.resolve("targets.yml")))
                .replaceAll(role -> "$1['" + addresses.get(role.group(2)) + "']");
        Files.move(Files.writeString(folder.resolve("targets.new"), targets), folder.resolve("targets.yml"));
    }

    /** Returns the values of an instant query. It leaves out NaN, which a panel shows as no data. */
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
