package dev.hedgerow.dispatcher.backend;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.dispatcher.transport.UsualHost;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ProbeHostSelectorTest {
    private final ProbeHostSelector selector = new ProbeHostSelector();

    @Test
    void aNameCountsAgainstTheBackendOnlyOnceItHasPassed() {
        assertThat(selector.next(null)).isNull();
        assertThat(selector.next("app")).isEqualTo("app");
        assertThat(selector.isAdopted("app")).isFalse();

        selector.passed("app");
        assertThat(selector.next("app")).isEqualTo("app");
        assertThat(selector.isAdopted("app")).isTrue();
    }

    @Test
    void aNameThatHasFailedIsTriedAgainAfterTenChecks() {
        selector.passed("app");
        assertThat(Stream.generate(() -> selector.next("other")).limit(12).map("other"::equals))
                .containsExactly(true, false, false, false, false, false, false, false, false, false, false, true);
    }

    @Test
    void theUsualHostIsTheMajoritysAndFollowsAChange() {
        UsualHost usual = new UsualHost();
        for (int round = 0; round < 1000; round++) {
            usual.count("app");
            usual.count("app");
            usual.count("stray" + round);
        }
        assertThat(usual.get()).isEqualTo("app");

        for (int round = 0; round < 100; round++) {
            usual.count("renamed");
        }
        assertThat(usual.get()).isEqualTo("renamed");
    }
}
