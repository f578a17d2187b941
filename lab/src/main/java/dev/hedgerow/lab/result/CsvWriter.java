package dev.hedgerow.lab.result;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.core.Nanos;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Locale;

/** Writes CSV rows of numbers and fixed words, which need no quoting. Its errors name the file. */
final class CsvWriter implements Closeable {
    private final Path path;
    private final OutputStream out;
    private final StringBuilder row = new StringBuilder();

    CsvWriter(Path path, String header) throws IOException {
        this.path = path;
        out = ResultFolder.create(path);
        row.append(header).append(',');
        endRow();
    }

    CsvWriter number(long value) {
        row.append(value).append(',');
        return this;
    }

    /** Appends a time in milliseconds, with all six decimals so that nothing is lost. */
    CsvWriter millis(long nanos) {
        String fraction = Long.toString(Nanos.PER_MILLI + nanos % Nanos.PER_MILLI);
        row.append(nanos / Nanos.PER_MILLI)
                .append('.')
                .append(fraction, 1, fraction.length())
                .append(',');
        return this;
    }

    /** Appends a constant's name in lower case. */
    CsvWriter word(Enum<?> value) {
        return cell(value.name().toLowerCase(Locale.ROOT));
    }

    /** Appends text that the caller has escaped already. */
    CsvWriter cell(String escaped) {
        row.append(escaped).append(',');
        return this;
    }

    void endRow() throws IOException {
        row.setCharAt(row.length() - 1, '\n');
        byte[] bytes = row.toString().getBytes(UTF_8);
        row.setLength(0);
        withFileInErrors(() -> out.write(bytes));
    }

    void flush() throws IOException {
        withFileInErrors(out::flush);
    }

    @Override
    public void close() throws IOException {
        withFileInErrors(out::close);
    }

    private interface IoAction {
        void run() throws IOException;
    }

    private void withFileInErrors(IoAction action) throws IOException {
        try {
            action.run();
        } catch (IOException e) {
            throw ResultFolder.cannotWrite(path, e);
        }
    }
}
