package dev.hedgerow.dispatcher.pool;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

class SchedulerEventLogTest {
    @Test
    void aConcurrencyLimitIsLoggedOnlyWhenItComesAndWhenItGoes() {
        Logger logger = Logger.getLogger(SchedulerEventLog.class.getName());
        Thread testThread = Thread.currentThread();
        List<String> lines = new CopyOnWriteArrayList<>();
        logger.setFilter(line -> !Thread.currentThread().equals(testThread) || lines.add(line.getMessage()));
        try {
            OptionalInt none = OptionalInt.empty();
            List.of(none, OptionalInt.of(12), OptionalInt.of(8), none, none)
                    .forEach(new SchedulerEventLog("")::logConcurrencyLimit);
        } finally {
            logger.setFilter(null);
        }

        assertThat(lines)
                .satisfiesExactly(
                        first -> assertThat(first).contains("at most 12 unanswered copies"),
                        second -> assertThat(second).contains("lifted"));
    }
}
