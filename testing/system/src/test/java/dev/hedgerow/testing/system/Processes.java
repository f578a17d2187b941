package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.dataformat.csv.CsvMapper;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import java.io.IOException;
import java.net.URI;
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

/** Runs the packaged jar as operating-system processes, ends those that are left, and fails if one leaked. */
final class Processes implements AutoCloseable {
    /** A leak shows only once its buffer has been collected, so a small young generation keeps collections coming. */
    private static final List<String> FIND_LEAKS =
            List.of("-Dio.netty.leakDetection.level=paranoid", "-Dio.netty.leakDetection.targetRecords=0", "-Xmn2m");

    private static final HttpClient HTTP = HttpClient.newHttpClient();

    private final Path folder;
    private final List<Running> started = new ArrayList<>();

    record Running(Process process, Path outFile, Path errFile) {
        String out() throws IOException {
            return Files.readString(outFile);
        }

        String err() throws IOException {
            return Files.readString(errFile);
        }

        JsonNode json() throws IOException {
            assertThat(exitStatus()).as(err()).isZero();
            return new ObjectMapper()
                    .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                    .readTree(out());
        }

        int exitStatus() {
            eventually().until(() -> !process.isAlive());
            return process.exitValue();
        }

        String address(String role) {
            Pattern line = Pattern.compile(role + " listening on (\\S+)\n");
            return eventually().until(() -> line.matcher(out()), Matcher::find).group(1);
        }

        HttpResponse<String> admin(String method, String path) throws IOException, InterruptedException {
            return HTTP.send(
                    HttpRequest.newBuilder(URI.create("http://" + address("admin") + path))
                            .method(method, HttpRequest.BodyPublishers.noBody())
                            .build(),
                    HttpResponse.BodyHandlers.ofString());
        }

        /** The sum of the meters whose lines begin so. */
        double meter(String prefix) throws IOException, InterruptedException {
            return sum(admin("GET", "/metrics").body(), prefix);
        }

        void signal(String name) throws IOException {
            new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                    .start()
                    .onExit()
                    .join();
        }
    }

    Processes(Path folder) {
        this.folder = folder;
    }

    static double sum(String page, String prefix) {
        assertThat(page).contains("\n" + prefix);
        return page.lines()
                .filter(line -> line.startsWith(prefix))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }

    static List<Map<String, String>> csv(Path file) throws IOException {
        try (MappingIterator<Map<String, String>> rows = new CsvMapper()
                .readerForMapOf(String.class)
                .with(CsvSchema.emptySchema().withHeader())
                .readValues(file.toFile())) {
            return rows.readAll();
        }
    }

    Running start(String... args) throws IOException {
        return start(List.of("-XX:TieredStopAtLevel=1"), args);
    }

    Running start(List<String> jvmOptions, String... args) throws IOException {
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-XX:+UseSerialGC"));
        if (args.length > 0 && List.of("worker", "dispatcher").contains(args[0])) {
            command.addAll(FIND_LEAKS);
        }
        command.addAll(jvmOptions);
        command.addAll(List.of("-jar", System.getProperty("hedgerow.jar")));
        command.addAll(List.of(args));
        Path out = folder.resolve(started.size() + ".out");
        Path err = folder.resolve(started.size() + ".err");
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile())
                .start();
        Running running = new Running(process, out, err);
        started.add(running);
        return running;
    }

    @Override
    public void close() {
        started.forEach(running -> running.process.destroyForcibly().onExit().join());
        assertThat(started).allSatisfy(running -> assertThat(running.err()).doesNotContain("LEAK:"));
    }
}
