package dev.hedgerow.lab.samples;

import dev.hedgerow.common.file.TextDecoder;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.FilterReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.util.List;
import java.util.function.ObjLongConsumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * A text that can be read only once, such as standard input, with a copy of its start. Readers look at the copy to
 * recognise their format, and only the chosen one consumes the text.
 */
final class PreviewedText {
    private static final int PREVIEW_LINES = 200;
    private static final int PREVIEW_CHARS = 1 << 20;
    /** More bytes than the preview's characters can take, with the decoder's buffers. */
    private static final int REWIND_BYTES = 8 * PREVIEW_CHARS;

    private static final Pattern ANSI_COLOUR = Pattern.compile("\\e\\[[\\d;]*m");

    private final String preview;
    private final BufferedInputStream bytes;
    private final Predicate<String> lineFilter;

    private PreviewedText(String preview, BufferedInputStream bytes, Predicate<String> lineFilter) {
        this.lineFilter = lineFilter;
        this.preview = preview;
        this.bytes = bytes;
    }

    static PreviewedText of(InputStream in) throws IOException {
        BufferedInputStream bytes = new BufferedInputStream(in);
        bytes.mark(REWIND_BYTES);
        Reader text = new BufferedReader(TextDecoder.of(bytes));
        StringBuilder preview = new StringBuilder();
        int lines = 0;
        int lineStart = 0;
        for (int c = text.read();
                c >= 0 && lines < PREVIEW_LINES && preview.length() < PREVIEW_CHARS;
                c = text.read()) {
            preview.append((char) c);
            if (c == '\n') {
                String line = preview.substring(lineStart);
                lines += !line.startsWith("#") && line.chars().anyMatch(Character::isLetterOrDigit) ? 1 : 0;
                lineStart = preview.length();
            }
        }
        bytes.reset();
        bytes.mark(0);
        return new PreviewedText(stripFormatting(preview.toString()), bytes, line -> true);
    }

    /** Returns the same text, of which {@link #forEachLine} passes on only the lines that the filter keeps. */
    PreviewedText keeping(Predicate<String> filter) {
        return new PreviewedText(preview, bytes, filter);
    }

    /** Returns the first lines of the text. A very long line is cut off. */
    String preview() {
        return preview;
    }

    /** Consumes the text from its start. */
    Reader fullText() throws IOException {
        return TextDecoder.of(bytes);
    }

    /** Consumes the text without a limit on a line's length, for a JSON document, which often is a single line. */
    Reader fullTextWithLongLines() throws IOException {
        return new FilterReader(TextDecoder.withLongLines(bytes)) {
            @Override
            public int read(char[] target, int offset, int length) throws IOException {
                int count = super.read(target, offset, length);
                // A no-break space is white space to a person, but not to JSON.
                for (int index = offset; index < offset + count; index++) {
                    target[index] = target[index] == '\u00a0' ? ' ' : target[index];
                }
                return count;
            }
        };
    }

    /** Returns the preview's lines that are not blank, stripped. */
    List<String> previewLines() {
        return preview.lines()
                .map(String::strip)
                .filter(line -> !line.isEmpty())
                .toList();
    }

    /** Whether the pattern is found in any one line of the preview. */
    boolean previewContains(Pattern pattern) {
        return preview.lines().anyMatch(line -> pattern.matcher(line).find());
    }

    /** Consumes the text, and passes each line that is not blank to the action, with its number counting from 1. */
    void forEachLine(ObjLongConsumer<String> action) throws IOException {
        BufferedReader lines = new BufferedReader(fullText());
        long number = 0;
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            number++;
            if (!line.isBlank() && lineFilter.test(line)) {
                action.accept(stripFormatting(line).strip(), number);
            }
        }
    }

    /** Removes a terminal's colour codes, and replaces the no-break spaces of text copied from a web page. */
    static String stripFormatting(String text) {
        return (text.indexOf('\u001b') < 0 ? text : ANSI_COLOUR.matcher(text).replaceAll("")).replace('\u00a0', ' ');
    }
}
