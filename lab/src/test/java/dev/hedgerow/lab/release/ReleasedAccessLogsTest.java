package dev.hedgerow.lab.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.lab.samples.ParsedLog;
import dev.hedgerow.lab.samples.RolloutTrial;
import dev.hedgerow.lab.samples.SamplesFile;
import dev.hedgerow.lab.samples.SortedSamples;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * Checks that access logs which release 0.2.0 wrote are still read. The expected times are the logs' own, in
 * microseconds.
 */
class ReleasedAccessLogsTest {
    private static final Path FIXTURES = Path.of("src/test/resources/release-0.2.0/access-logs");

    @Test
    void eachAnsweredRequestGivesTheDurationOfItsFirstCopyThatDidNotFail() throws IOException {
        ParsedLog log = read("losers-finish.jsonl");

        assertThat(micros(log.values()))
                .containsExactly(6744L, 7108L, 7110L, 9153L, 401_998L, 402_053L, 402_549L, 404_429L);
        assertThat(log.failed()).isOne();
        RolloutTrial trial = log.trial().orElseThrow();
        assertThat(micros(trial.policy().orElseThrow())).containsExactly(7363L, 13_445L, 19_127L, 107_909L);
        assertThat(micros(trial.control().orElseThrow())).containsExactly(6963L, 402_262L, 402_765L, 404_658L);
        assertThat(trial.pairs()).singleElement().satisfies(pair -> {
            assertThat(pair.firstCancelled()).isFalse();
            assertThat(micros(pair.secondStartNanos())).isEqualTo(100_101 + 87 - 61 - 32);
            assertThat(micros(pair.secondEndNanos() - pair.secondStartNanos())).isEqualTo(7492);
        });
    }

    @Test
    void whereLosersWereCancelledOnlyTheControlGroupGivesSamples() throws IOException {
        ParsedLog log = read("losers-cancelled.jsonl");

        assertThat(micros(log.values())).containsExactly(6667L, 401_833L, 402_172L, 403_076L);
        assertThat(log.trial().orElseThrow().pairs()).singleElement().satisfies(pair -> {
            assertThat(pair.firstCancelled()).isTrue();
            assertThat(micros(pair.firstNanos())).isEqualTo(107_335);
        });
    }

    private static ParsedLog read(String name) throws IOException {
        try (InputStream in = Files.newInputStream(FIXTURES.resolve(name))) {
            return SamplesFile.read(in, new SampleFileOptions(null, null, null, null, null, true, true));
        }
    }

    private static List<Long> micros(SortedSamples samples) {
        return IntStream.range(0, (int) samples.count())
                .mapToObj(rank -> micros(samples.percentile((rank + 0.5) / samples.count())))
                .toList();
    }

    private static long micros(double nanos) {
        return Math.round(nanos / 1000);
    }
}
