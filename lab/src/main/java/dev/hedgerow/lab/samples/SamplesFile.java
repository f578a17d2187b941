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
            return read(PreviewedText.of(TextDecoder.of(in)), options);
        } catch (EOFException | ZipException e) {
            throw new IllegalArgumentException("it is gzipped, but cut off or damaged; copy it again", e);
        } catch (StackOverflowError e) {
            // Java's matcher recurses for each repeat of a group.
            throw new IllegalArgumentException(
                    "the pattern repeats a group too often in some line; write .* or [...]* instead", e);
        }
    }

    private static ParsedLog read(PreviewedText input, SampleFileOptions options) throws IOException {
        String column = options.column();
        if (input.top().isBlank()) {
            throw new IllegalArgumentException("it is empty; give it one number a line");
        } else if (options.pattern() != null) {
            return RegexLogReader.readWith(options.pattern(), input, options);
        } else if (column == null && AccessLogReader.fits(input)) {
            return AccessLogReader.read(input, options);
        } else if (JsonLinesReader.fits(input)) {
            return JsonLinesReader.read(input, options);
        } else if (column != null && CsvColumn.exists(input.top(), column)) {
            // Its cells may quote the lines of a log.
            return CsvReader.read(input, options);
        } else if (HdrLogReader.fits(input)) {
            return HdrLogReader.read(input, options);
        } else if (HdrTableReader.fits(input)) {
            return HdrTableReader.read(input, options);
        } else if (RegexLogReader.isGatling(input)) {
            return RegexLogReader.readGatling(input, options);
        } else if (RegexLogReader.isHaproxy(input)) {
            return RegexLogReader.readHaproxy(input, options);
        } else if (NginxLogReader.fits(input)) {
            return NginxLogReader.read(input, options);
        }
        return CsvReader.read(input, options);
    }
}
