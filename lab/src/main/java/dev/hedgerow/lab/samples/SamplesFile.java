package dev.hedgerow.lab.samples;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.ZipException;

/**
 * Reads latencies from a file as its tool wrote it, in one pass and bounded memory. The format is told by the first
 * lines, never by the name. What cannot be read for sure is refused, and a unit is never guessed.
 */
public final class SamplesFile {
    private SamplesFile() {}

    /** Throws {@link IllegalArgumentException} with the cause and the fix, and the line where there is one. */
    public static Reading read(InputStream in, ReadOptions options) throws IOException {
        try {
            return read(Input.of(Text.of(in)), options);
        } catch (EOFException | ZipException e) {
            throw new IllegalArgumentException("it is gzipped, but cut off or damaged; copy it again", e);
        } catch (StackOverflowError e) {
            // Java's matcher recurses for each repeat of a group.
            throw new IllegalArgumentException(
                    "the pattern repeats a group too often in some line; write .* or [...]* instead", e);
        }
    }

    private static Reading read(Input input, ReadOptions options) throws IOException {
        String column = options.column();
        if (input.top().isBlank()) {
            throw new IllegalArgumentException("it is empty; give it one number a line");
        } else if (options.pattern() != null) {
            return PatternLog.readWith(options.pattern(), input, options);
        } else if (column == null && AccessLog.fits(input)) {
            return AccessLog.read(input, options);
        } else if (JsonLines.fits(input)) {
            return JsonLines.read(input, options);
        } else if (column != null && Column.exists(input.top(), column)) {
            // Its cells may quote the lines of a log.
            return Table.read(input, options);
        } else if (HistogramLog.fits(input)) {
            return HistogramLog.read(input, options);
        } else if (PercentileTable.fits(input)) {
            return PercentileTable.read(input, options);
        } else if (PatternLog.isGatling(input)) {
            return PatternLog.readGatling(input, options);
        } else if (PatternLog.isHaproxy(input)) {
            return PatternLog.readHaproxy(input, options);
        } else if (NginxLog.fits(input)) {
            return NginxLog.read(input, options);
        }
        return Table.read(input, options);
    }
}
