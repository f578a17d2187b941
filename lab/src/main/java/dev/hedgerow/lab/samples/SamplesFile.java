package dev.hedgerow.lab.samples;

import dev.hedgerow.common.file.TextDecoder;
import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.core.draw.Distribution;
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

    /** Reads a file as a distribution. This is the {@link SampleLoader} that the commands use. */
    public static Distribution.Samples load(InputStream file, SampleFileOptions options) throws IOException {
        return read(file, options).values().distribution();
    }

    /** Throws {@link IllegalArgumentException} with the cause and the fix, and the line where there is one. */
    public static ParsedLog read(InputStream in, SampleFileOptions options) throws IOException {
        try {
            return read(Input.of(TextDecoder.of(in)), options);
        } catch (EOFException | ZipException e) {
            throw new IllegalArgumentException("it is gzipped, but cut off or damaged; copy it again", e);
        } catch (StackOverflowError e) {
            // Java's matcher recurses for each repeat of a group.
            throw new IllegalArgumentException(
                    "the pattern repeats a group too often in some line; write .* or [...]* instead", e);
        }
    }

    private static ParsedLog read(Input input, SampleFileOptions options) throws IOException {
        String column = options.column();
        if (input.top().isBlank()) {
            throw new IllegalArgumentException("it is empty; give it one number a line");
        } else if (options.pattern() != null) {
            return PatternLog.readWith(options.pattern(), input, options);
        } else if (column == null && AccessLogReader.fits(input)) {
            return AccessLogReader.read(input, options);
        } else if (JsonLines.fits(input)) {
            return JsonLines.read(input, options);
        } else if (column != null && Column.exists(input.top(), column)) {
            // Its cells may quote the lines of a log.
            return CsvReader.read(input, options);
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
        return CsvReader.read(input, options);
    }
}
