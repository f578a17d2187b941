package dev.hedgerow.testing.system.services;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.system.SlowSuite;
import dev.hedgerow.testing.system.http2.Testbed;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs each demonstration that has a guide of its own from the release archive, with fewer requests. */
@SlowSuite
class DemosIT {
    private static final int REQUESTS = 200;
    /** A row of the table: its label, the requests, the errors, and three percentiles. */
    private static final Pattern ROW = Pattern.compile("(?m)^(\\S.*?) +(\\d+) +(\\d+)(?: +\\d+\\.\\d){3}$");

    static List<String> demos() throws IOException {
        try (Stream<Path> folders = Files.list(Path.of("../../examples"))) {
            return folders.filter(folder -> Files.exists(folder.resolve("README.md")))
                    .filter(folder -> Files.exists(folder.resolve("demo")))
                    .map(folder -> folder.getFileName().toString())
                    .sorted()
                    .toList();
        }
    }

    @ParameterizedTest
    @MethodSource("demos")
    void itPrintsItsTailWithoutAndWithHedgerowWhichAnswersEveryRequest(String demo, @TempDir Path folder)
            throws Exception {
        try (Testbed testbed = new Testbed(folder)) {
            testbed.start(List.of("tar", "--strip-components=1", "-xzf", System.getProperty("hedgerow.archive")))
                    .finish();

            String printed = testbed.start(List.of("env", "DEMO_JOBS=" + REQUESTS, "examples/" + demo + "/demo"))
                    .finish();

            List<MatchResult> rows = ROW.matcher(printed).results().toList();
            assertThat(printed).contains("p99").doesNotContain("Exception");
            assertThat(rows).as(printed).anyMatch(row -> row.group(1).contains("without Hedgerow"));
            assertThat(rows)
                    .as(printed)
                    .filteredOn(row -> row.group(1).contains("with Hedgerow"))
                    .isNotEmpty()
                    .allMatch(row -> Integer.parseInt(row.group(2)) == REQUESTS, "has every request")
                    .allMatch(row -> Integer.parseInt(row.group(3)) == 0, "has no error");
        }
    }
}
