package dev.hedgerow.testing.system.http2;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.hedgerow.testing.system.SlowSuite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs {@code examples/grpc/demo} from the release archive, with fewer calls. */
@SlowSuite
class GrpcDemoIT {
    private static final int WARM_UP_CALLS = 300;
    private static final int CALLS = 900;

    @Test
    void everyCallIsAnsweredAndOnlyTheSecondRunCopiesAny(@TempDir Path folder) throws Exception {
        try (Testbed testbed = new Testbed(folder)) {
            testbed.start(List.of("tar", "--strip-components=1", "-xzf", System.getProperty("hedgerow.archive")))
                    .finish();

            String printed = testbed.start(List.of(
                            folder.resolve("examples/grpc/demo").toString(),
                            "--set=load.warmup=" + WARM_UP_CALLS,
                            "--set=load.jobs=" + CALLS,
                            "--out=results"))
                    .finish();

            assertThat(printed).contains("p99", "norep", "auto").doesNotContain("Exception");
            JsonNode points = new ObjectMapper()
                    .readTree(folder.resolve("results/result.json").toFile())
                    .get("points");
            assertThat(points)
                    .extracting(point -> point.at("/measured/jobs/completed").asInt())
                    .containsExactly(CALLS, CALLS);
            assertThat(copiesAtPoint(folder, 1)).isEqualTo(WARM_UP_CALLS + CALLS);
            assertThat(copiesAtPoint(folder, 2)).isGreaterThan(WARM_UP_CALLS + CALLS);
        }
    }

    private static int copiesAtPoint(Path folder, int point) throws IOException {
        return Files.readAllLines(folder.resolve("results/point-" + point + "/copies.csv"))
                        .size()
                - 1;
    }
}
