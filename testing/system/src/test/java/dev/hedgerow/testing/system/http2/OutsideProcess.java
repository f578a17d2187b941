package dev.hedgerow.testing.system.http2;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/**
 * A process of some other program than Hedgerow, which a {@link Testbed} has started.
 *
 * @param outputFile the file that receives its standard output and its standard error
 */
public record OutsideProcess(Process process, Path outputFile) {
    private static final Pattern PORT = Pattern.compile("listening on port (\\d+)\n");
    private static final long MAX_RUN_MINUTES = 3;

    /** Returns what it has printed so far. */
    public String output() throws IOException {
        return new String(Files.readAllBytes(outputFile), UTF_8);
    }

    /** Waits for it to succeed, and returns what it printed. */
    public String finish() throws IOException, InterruptedException {
        boolean ended = process.waitFor(MAX_RUN_MINUTES, TimeUnit.MINUTES);
        assertThat(ended).as("it ended, having printed:%n%s", output()).isTrue();
        assertThat(process.exitValue())
                .as("its exit status, after:%n%s", output())
                .isZero();
        return output();
    }

    /** Waits until it has printed the text. */
    void awaitOutput(String text) {
        eventually().untilAsserted(() -> assertThat(output()).contains(text));
    }

    /** Waits until it has printed {@code listening on port N} so many times, and returns the ports. */
    List<Integer> ports(int count) throws IOException {
        eventually()
                .untilAsserted(() -> assertThat(PORT.matcher(output()).results())
                        .as(output())
                        .hasSize(count));
        return PORT.matcher(output())
                .results()
                .map(match -> Integer.parseInt(match.group(1)))
                .toList();
    }

    int port() throws IOException {
        return ports(1).get(0);
    }

    /** Sends it a signal, named as for {@code kill}, such as {@code STOP} or {@code CONT}. */
    void signal(String name) throws IOException, InterruptedException {
        assertThat(new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                        .start()
                        .waitFor())
                .isZero();
    }
}
