package dev.hedgerow.wire;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ThrottledLogTest {
    private final List<String> lines = new ArrayList<>();
    private long nowNanos = -7;
    private final ThrottledLog log = new ThrottledLog((level, line) -> lines.add(line), () -> nowNanos);

    @Test
    void aFloodIsCutToABurstAndThenCounted() {
        IntStream.range(0, 1000).forEach(line -> log.warning(() -> "down"));
        assertThat(lines).hasSize(10);

        nowNanos += 5 * Nanos.PER_SECOND;
        log.warning(() -> "still down");
        log.warning(() -> "too soon");

        assertThat(lines).hasSize(11).endsWith("still down (990 such lines were left out)");
    }

    @Test
    void aPeersWordsStayOnOneLine() {
        log.warning(() -> "it refused: a\r\nforged line");

        assertThat(lines).containsExactly("it refused: a forged line");
    }
}
