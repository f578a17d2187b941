package dev.hedgerow.testing.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tests {@code plan} as a process, with a heap that is smaller than its input. */
@SlowSuite
class PlanIT {
    @Test
    void plansFromGzippedStandardInputThatDoesNotFitItsHeapAndSavesAReport(@TempDir Path folder) throws IOException {
        try (ProcessFixture processes = new ProcessFixture(folder)) {
            HedgerowProcess plan = processes.start(
                    List.of("-XX:TieredStopAtLevel=1", "-Xmx40m"),
                    "plan",
                    "-",
                    "--workers",
                    "1",
                    "--rate",
                    "10",
                    "--out",
                    "out",
                    "--json");
            try (OutputStream in = new GZIPOutputStream(plan.process().getOutputStream())) {
                in.write("latency_ms\n".getBytes(UTF_8));
                // As doubles, in an array that doubles as it grows, these would take 50 MB.
                byte[] rows = "1.5\n2.5\n".repeat(1000).getBytes(UTF_8);
                for (int round = 0; round < 1100; round++) {
                    in.write(rows);
                }
            }
            JsonNode json = plan.json();
            assertThat(json.at("/samples/count").asLong()).isEqualTo(2_200_000);
            assertThat(json.at("/samples/mean_ms").asDouble()).isEqualTo(2);
            assertThat(json.at("/verdict/0").asText()).startsWith("Do not replicate.");
            assertThat(folder.resolve("out/scenario.yaml"))
                    .hasContent(json.path("scenario_text").asText());
            assertThat(folder.resolve("out/report.html")).content(UTF_8).contains("Do not replicate.");
        }
    }
}
