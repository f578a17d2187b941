package dev.hedgerow.lab.samples;

import dev.hedgerow.config.RecordedTrace;
import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.TraceOptions;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.lab.terminal.TerminalText;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.logging.Logger;
import java.util.zip.ZipException;

/**
 * Reads latencies from a file just as its tool wrote it, in one pass and in bounded memory. The format is recognised
 * from the first lines, never from the file's name. What cannot be read for sure is refused, and a unit is never
 * guessed.
 */
public final class SamplesFile {
    private static final Logger LOG = Logger.getLogger(SamplesFile.class.getName());

    /** The loader that the commands use. It logs what it left out of a file, or assumed about it. */
    public static final SampleLoader LOADER = new SampleLoader() {
        @Override
        public Distribution.Samples samples(InputStream file, SampleFileOptions options) throws IOException {
            ParsedLog parsed = read(file, options);
            logNotes(parsed);
            return parsed.values().distribution();
        }

        @Override
        public RecordedTrace trace(InputStream file, TraceOptions options) throws IOException {
            // Without the option, a trace is of all the dispatcher's arrivals, whatever their pools.
            TextParser<RecordedTrace> parser = input -> TraceFile.read(input, options);
            return decode(file, options.file().pool() == null ? parser : PoolFilter.onePool(options.file(), parser));
        }
    };

    /** Makes something of a text. */
    interface TextParser<T> {
        T parse(PreviewedText input) throws IOException;
    }

    private SamplesFile() {}

    /**
     * Reads a file's samples, together with what it says about their requests.
     *
     * @throws IllegalArgumentException if the file cannot be understood. The message gives the cause, the fix, and
     *     the line where there is one.
     */
    public static ParsedLog read(InputStream in, SampleFileOptions options) throws IOException {
        return decode(in, PoolFilter.onePool(options, input -> detectFormatAndRead(input, options)));
    }

    /** Logs a file's notes, except that it has no status or protocol. A scenario's file is often a bare list of numbers. */
    private static void logNotes(ParsedLog parsed) {
        FileLayout layout = parsed.layout();
        String source = layout.format() + (layout.column().isEmpty() ? "" : ", " + layout.column());
        parsed.notes().stream()
                .map(note -> note.replace(OutcomeJudge.NO_STATUS, "")
                        .replace(OutcomeJudge.NO_PROTOCOL, "")
                        .strip())
                .filter(note -> !note.isEmpty())
                .forEach(note ->
                        LOG.warning(TerminalText.printable("warning: a file of samples (" + source + "): " + note)));
    }

    private static <T> T decode(InputStream in, TextParser<T> parser) throws IOException {
        try {
            return parser.parse(PreviewedText.of(in));
        } catch (EOFException | ZipException e) {
            throw new IllegalArgumentException("it is gzipped, but cut off or damaged; copy it again", e);
        } catch (StackOverflowError e) {
            // Java's matcher recurses for each repeat of a group, so the user's pattern can overflow the stack.
            throw new IllegalArgumentException(
                    "the pattern repeats a group too often in some line; write .* or [...]* instead", e);
        }
    }

    private static ParsedLog detectFormatAndRead(PreviewedText input, SampleFileOptions options) throws IOException {
        String column = options.column();
        if (input.preview().isBlank()) {
            throw new IllegalArgumentException("it is empty; give it one number a line");
        } else if (options.pattern() != null) {
            UserPattern pattern = new UserPattern(options.pattern(), options, "latency", "took (\\S+)");
            return RecordReader.read(pattern.source(input), options);
        } else if (column == null && AccessLogReader.recognises(input)) {
            return AccessLogReader.read(input, options);
        } else if (JsonRecords.isDocument(input)) {
            UnsupportedFormats.refuseSummaryInJson(input);
            return RecordReader.read(JsonRecords.ofDocument(input), options);
        } else if (JsonRecords.isLines(input)) {
            return readOrExplain(input, () -> JsonRecords.ofLines(input), options);
        } else if (LineRecords.isW3c(input)) {
            return RecordReader.read(LineRecords.ofW3c(input, column), options);
        } else if (PrometheusReader.recognises(input)) {
            return PrometheusReader.read(input, options);
        } else if (column != null && CsvColumn.exists(input.preview(), column)) {
            // This comes before the log formats, because a table's cells may quote the lines of a log.
            return readOrExplain(input, () -> splitTableOrLooseLog(input, options), options);
        } else if (HdrLogReader.recognises(input)) {
            return HdrLogReader.read(input, options);
        } else if (HdrTableReader.recognises(input)) {
            return HdrTableReader.read(input, options);
        }
        Optional<RecordReader.Source> log = LineRecords.ofKnownLayout(input);
        return log.isPresent()
                ? RecordReader.read(log.get(), options)
                : readOrExplain(input, () -> splitTableOrLooseLog(input, options), options);
    }

    /** Splits a table, or else a log whose lines have no fixed layout. A table's cells may look like such lines. */
    private static RecordReader.Source splitTableOrLooseLog(PreviewedText input, SampleFileOptions options) {
        try {
            return new CsvRecords(CsvColumn.locate(input.preview(), options)).source(input);
        } catch (IllegalArgumentException notATable) {
            if (JsonRecords.isPrefixedLines(input)) {
                return JsonRecords.ofLines(input);
            } else if (LineRecords.hasPairs(input)) {
                return LineRecords.ofPairs(input);
            }
            throw notATable;
        }
    }

    /** Reads a text. If that fails and the text is known to hold no samples, the refusal says what to give instead. */
    private static ParsedLog readOrExplain(
            PreviewedText input, Supplier<RecordReader.Source> split, SampleFileOptions options) throws IOException {
        try {
            return RecordReader.read(split.get(), options);
        } catch (IllegalArgumentException e) {
            throw UnsupportedFormats.explain(input)
                    .map(why -> new IllegalArgumentException(why, e))
                    .orElse(e);
        }
    }
}
