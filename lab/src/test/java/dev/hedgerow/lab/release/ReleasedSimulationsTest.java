package dev.hedgerow.lab.release;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.core.result.CopyRecord;
import dev.hedgerow.lab.result.CopiesCsv;
import dev.hedgerow.lab.result.JobFiles;
import dev.hedgerow.lab.simulate.ClusterModel;
import dev.hedgerow.lab.simulate.Simulation;
import dev.hedgerow.lab.study.Study;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

/** Checks that under every fixed policy a seed gives the same jobs and copies as in release 0.2.0, to the nanosecond. */
class ReleasedSimulationsTest {
    private static final String FIXTURES = "src/test/resources/release-0.2.0/simulations/";
    private static final int RELEASED_JOB_COLUMNS = 7;
    private static final int RELEASED_COPY_COLUMNS = 13;

    @ParameterizedTest(name = "{0}, point {1}")
    @CsvFileSource(files = FIXTURES + "digests.txt", delimiter = ' ')
    void aSeedGivesTheSameJobsAndCopies(
            String file, int point, String jobsDigest, String copiesDigest, @TempDir Path folder) throws Exception {
        Scenario scenario =
                new Study(ScenarioSource.read(FIXTURES + file, List.of())).scenario(point - 1, ScenarioUse.SIMULATE);
        ClusterModel model = ClusterModel.of(scenario);

        try (JobFiles jobs = new JobFiles(
                        folder, model.scheduler().cohorts(), scenario.load().isSaturated(), 0);
                CopiesCsv copies = new CopiesCsv(folder.resolve("copies.csv"))) {
            new Simulation(model, scenario.load(), jobs::writeUnchecked, CopyRecord.listener(copies::writeUnchecked))
                    .run();
        }

        assertThat(digest(folder.resolve("jobs.csv"), RELEASED_JOB_COLUMNS))
                .as("jobs.csv of %s, point %d", file, point)
                .isEqualTo(jobsDigest);
        assertThat(digest(folder.resolve("copies.csv"), RELEASED_COPY_COLUMNS))
                .as("copies.csv of %s, point %d", file, point)
                .isEqualTo(copiesDigest);
    }

    /** Hashes the first columns of a CSV file, so that a later version may append columns of its own. */
    private static String digest(Path csv, int columns) throws IOException, NoSuchAlgorithmException {
        MessageDigest sha256 = MessageDigest.getInstance("SHA-256");
        for (String line : Files.readAllLines(csv)) {
            sha256.update((String.join(",", Arrays.copyOf(line.split(",", -1), columns)) + "\n").getBytes(UTF_8));
        }
        return HexFormat.of().formatHex(sha256.digest(), 0, 8);
    }
}
