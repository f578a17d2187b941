package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.DispatcherFlags;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Keys, weights and backups reach the scheduler from a scenario. The requests run once, so each answer is its first copy's. */
class HttpKeysTest extends ProxyFixture {
    @BeforeEach
    void answerWithNames() {
        a.answering(200, "a");
        b.answering(200, "b");
    }

    @Test
    void aKeyStaysOnItsBackendUntilThatIsDown() throws Exception {
        startWithFirst("");
        List<String> owners = answersTo("/?user=");
        assertThat(owners).contains("a", "b");
        assertThat(answersTo("/other?x=1&user=")).isEqualTo(owners);

        stopBackendB("/?user=");

        assertThat(answersTo("/?user=")).containsOnly("a");
    }

    @Test
    void weightsShareTheRequestsThatHaveNoKey() throws IOException {
        startWithFirst(", weight: 3");

        assertThat(Collections.frequency(answersTo("/?n="), "a")).isBetween(26, 34);
    }

    @Test
    void aBackupIsUsedOnlyOnceTheOtherIsDown() throws Exception {
        startWithFirst(", backup: true");
        assertThat(answersTo("/?n=")).containsOnly("b");
        assertThat(answersTo("/?user=")).containsOnly("b");

        stopBackendB("/?n=");

        assertThat(answersTo("/?user=")).containsOnly("a");
    }

    private void startWithFirst(String settings) throws IOException {
        launch("""
                workers: [{urls: [%s]%s}, {urls: [%s]}]
                http: {routes: [{path: /, key: {query: user}, replicate: false}]}
                """.formatted(a.url(), settings, b.url()), new DispatcherFlags(List.of(), List.of(), null, true, false));
        awaitWorkers();
    }

    private void stopBackendB(String target) throws Exception {
        b.close();
        while (troubles().isEmpty()) {
            answersTo(target);
        }
    }

    private List<String> answersTo(String target) throws IOException {
        List<String> answers = new ArrayList<>();
        for (int index = 0; index < 40; index++) {
            answers.add(get(target + index).body());
        }
        return answers;
    }
}
