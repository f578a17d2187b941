package dev.hedgerow.lab.result;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.JobRecord;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * The time in which a load generator measured, by its machine's clock. A report needs it to tell generators that ran
 * together from runs that followed each other.
 */
public record RunPeriod(Instant start, Instant end) {
    private static final String START_FIELD = "started_at";
    private static final String END_FIELD = "ended_at";

    /** Finds the period of a run that starts now, from the measured jobs that it is given. */
    public static final class Recorder implements Consumer<JobRecord> {
        private final Instant origin = Instant.ofEpochMilli(System.currentTimeMillis());
        private long firstNanos = Long.MAX_VALUE;
        private long lastNanos;

        /** Counts a job without an answer at its due time, so that one long timeout does not lengthen the period. */
        @Override
        public void accept(JobRecord job) {
            firstNanos = Math.min(firstNanos, job.dueNanos());
            lastNanos = Math.max(lastNanos, job.status() == Status.COMPLETED ? job.endNanos() : job.dueNanos());
        }

        /** Returns the period, or empty if no job was measured. */
        public Optional<RunPeriod> period() {
            return firstNanos > lastNanos
                    ? Optional.empty()
                    : Optional.of(new RunPeriod(origin.plusNanos(firstNanos), origin.plusNanos(lastNanos)));
        }
    }

    /** Returns the period that a result document records, or empty if it has none that can be read. */
    public static Optional<RunPeriod> read(JsonNode document) {
        try {
            return Optional.of(new RunPeriod(
                    Instant.parse(document.path(START_FIELD).asText()),
                    Instant.parse(document.path(END_FIELD).asText())));
        } catch (DateTimeParseException e) {
            return Optional.empty();
        }
    }

    void write(ObjectNode document) {
        document.put(START_FIELD, Instant.ofEpochMilli(start.toEpochMilli()).toString())
                .put(END_FIELD, Instant.ofEpochMilli(end.toEpochMilli()).toString());
    }

    public Duration length() {
        return Duration.between(start, end);
    }

    /** Returns the time that two periods share. Its length is negative if there is a gap between them. */
    public RunPeriod intersection(RunPeriod other) {
        return new RunPeriod(
                start.isAfter(other.start) ? start : other.start, end.isBefore(other.end) ? end : other.end);
    }

    /** Returns the shortest period that covers both. */
    public RunPeriod span(RunPeriod other) {
        return new RunPeriod(
                start.isBefore(other.start) ? start : other.start, end.isAfter(other.end) ? end : other.end);
    }
}
