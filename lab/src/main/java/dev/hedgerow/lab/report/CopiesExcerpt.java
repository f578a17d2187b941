package dev.hedgerow.lab.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.core.schedule.Copy;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/**
 * A stretch from the middle of {@code copies.csv}: past the warm-up, before the queues drain, and as quick to read from
 * a large file as from a small one.
 *
 * @param copies in order of release
 * @param completeFromNanos every copy that ended after this moment was released within the stretch or after it
 * @param hasPhases false for a file from before Δ and preemption were recorded
 */
record CopiesExcerpt(List<Row> copies, long completeFromNanos, boolean hasPhases) {
    /** Some 20,000 copies. One that outlasts them all is missed. */
    private static final int MOST_BYTES = 1_500_000;
    /** A file of fewer than some 400 copies is read from its start. */
    private static final int LEAST_BYTES = 32_000;
    /** These come before the part that is drawn, to explain the pauses of copies that began earlier. */
    private static final int LEAD_ROWS = 100;

    /** One copy, with its moments on the dispatcher's clock. */
    record Row(
            String job,
            int number,
            int worker,
            long arrivalNanos,
            long launchNanos,
            long waitNanos,
            long heldNanos,
            long delayNanos,
            long pausedNanos,
            boolean started,
            Copy.Fate fate) {
        /** Or when it left the queue, if it never started. */
        long startNanos() {
            return launchNanos + waitNanos;
        }

        /** When it answered or was cancelled. Δ follows. */
        long stopNanos() {
            return endNanos() - delayNanos;
        }

        long endNanos() {
            return startNanos() + heldNanos + pausedNanos;
        }
    }

    static CopiesExcerpt read(Path file) throws IOException {
        try (RandomAccessFile in = new RandomAccessFile(file.toFile(), "r")) {
            List<String> columns = List.of(lines(in, 0, 1000).get(0).split(",", -1));
            long offset = in.length() < LEAST_BYTES ? 0 : Math.min(in.length() / 2, in.length() - LEAST_BYTES);
            List<Row> copies = lines(in, offset, MOST_BYTES).stream()
                    .skip(1)
                    .map(line -> new Cells(columns, line.split(",", -1)).row())
                    .toList();
            long completeFromNanos = copies.stream()
                    .limit(offset == 0 ? 0 : LEAD_ROWS)
                    .mapToLong(Row::endNanos)
                    .max()
                    .orElse(0);
            return new CopiesExcerpt(copies, completeFromNanos, columns.contains("paused_ms"));
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw new IOException(file + " is damaged", e);
        }
    }

    /** Without the last if it is cut off, as it may be while a dispatcher still writes. */
    private static List<String> lines(RandomAccessFile in, long offset, int mostBytes) throws IOException {
        byte[] bytes = new byte[(int) Math.min(mostBytes, in.length() - offset)];
        in.seek(offset);
        in.readFully(bytes);
        String text = new String(bytes, UTF_8).replace("\ufeff", "");
        return text.substring(0, text.lastIndexOf('\n') + 1)
                .lines()
                .filter(line -> !line.isBlank())
                .toList();
    }

    private static final class Cells {
        private final List<String> columns;
        private final String[] values;

        Cells(List<String> columns, String[] values) {
            this.columns = columns;
            this.values = values;
        }

        Row row() {
            boolean hasPhases = columns.contains("paused_ms");
            return new Row(
                    text("generator").equals("0") ? text("job") : text("generator") + ":" + text("job"),
                    Integer.parseInt(text("copy")),
                    Integer.parseInt(text("worker")),
                    nanos(hasPhases ? "arrival_ms" : "launch_ms"),
                    nanos("launch_ms"),
                    nanos("wait_ms"),
                    nanos("held_ms"),
                    hasPhases ? nanos("delay_ms") : 0,
                    hasPhases ? nanos("paused_ms") : 0,
                    text("started").equals("1"),
                    Copy.Fate.valueOf(text("outcome").toUpperCase(Locale.ROOT)));
        }

        private String text(String column) {
            return values[columns.indexOf(column)];
        }

        private long nanos(String column) {
            return new BigDecimal(text(column)).movePointRight(6).longValue();
        }
    }
}
