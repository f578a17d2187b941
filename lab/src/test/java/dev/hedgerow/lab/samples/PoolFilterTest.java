package dev.hedgerow.lab.samples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.config.TraceOptions;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** An access log of several pools is read one pool at a time. */
class PoolFilterTest {
    /** The first job is from before the scenario had pools. */
    private static final String LOG = job(0, "", "/old", 7)
            + job(1, "search", "/find", 10)
            + job(2, "images", "/a\\\"pool\\\":\\\"search\\\"", 500)
            + job(3, "search", "/find", 12)
            + job(4, "default", "/old", 8);

    @Test
    void severalPoolsAreRefusedWithTheChoices() {
        for (String column : new String[] {null, "latency_ms"}) {
            assertThatThrownBy(() -> read(LOG, column, null, null))
                    .hasMessage("it has the jobs of several pools; pick --pool default (2) or --pool search (2)"
                            + " or --pool images (1)");
        }
    }

    @Test
    void theOptionPicksOnePool() {
        assertThat(read(LOG, null, null, "search")).containsExactly(10, 12);
        assertThat(read(LOG, "latency_ms", null, "search")).containsExactly(11, 13);
        assertThat(read(LOG, null, null, "default")).containsExactly(7, 8);
    }

    @Test
    void onePoolNeedsNoOptionEvenBesideALineThatIsCutOff() {
        assertThat(read(job(1, "search", "/find", 10) + "{\"time\":\"20", null, null, null))
                .containsExactly(10);
        assertThat(read(LOG, null, "GET /find", null)).containsExactly(10, 12);
    }

    @Test
    void aPoolThatTheFileLacksIsRefused() {
        assertThatThrownBy(() -> read(LOG, null, null, "serach"))
                .hasMessageContainingAll("no jobs of a pool 'serach'", "--pool search (2)");
        assertThatThrownBy(() -> read("1ms\n2ms\n", null, null, "search"))
                .hasMessage("only a dispatcher's access log has pools; drop --pool search");
    }

    @Test
    void aTraceHasAllPoolsUnlessOneIsPicked() throws IOException {
        assertThat(arrivals(null)).isEqualTo(5);
        assertThat(arrivals("search")).isEqualTo(2);
    }

    @Test
    void aDamagedLogIsReadOrRefusedInWords() {
        Random random = new Random(1);
        for (int round = 0; round < SampleTexts.MUTATION_ROUNDS; round++) {
            SampleTexts.readOrCheckRefusal(SampleTexts.mutate(LOG, random), options(null, null, "search"));
            SampleTexts.readOrCheckRefusal(SampleTexts.mutate(LOG, random), options(null, "/find", null));
        }
    }

    private static long arrivals(String pool) throws IOException {
        return SamplesFile.LOADER
                .trace(
                        new ByteArrayInputStream(LOG.getBytes(UTF_8)),
                        new TraceOptions(options(null, null, pool), null, null))
                .arrivals()
                .count();
    }

    private static double[] read(String log, String column, String filter, String pool) {
        return SampleTexts.millis(SampleTexts.read(log, options(column, filter, pool)));
    }

    private static SampleFileOptions options(String column, String filter, String pool) {
        return new SampleFileOptions(column, null, null, null, filter, pool, true, true);
    }

    private static String job(int second, String pool, String path, int millis) {
        return """
                {"time":"2026-05-03T10:00:0%d.000Z","method":"GET","path":"%s",%s"status":200,"outcome":"completed",\
                "latency_ms":%d,"copies":[{"duration_ms":%d,"outcome":"won"}]}
                """.formatted(second, path, pool.isEmpty() ? "" : "\"pool\":\"" + pool + "\",", millis + 1, millis);
    }
}
