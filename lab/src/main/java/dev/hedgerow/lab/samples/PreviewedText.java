package dev.hedgerow.lab.samples;

import dev.hedgerow.common.file.TextDecoder;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PushbackReader;
import java.io.Reader;
import java.util.List;
import java.util.function.ObjLongConsumer;
import java.util.regex.Pattern;

/**
 * A text that can be read only once, such as standard input, with a copy of its start. Readers look at the copy to
 * recognise their format, and only the chosen one consumes the text.
 *
 * @param preview the first lines of the text
 * @param fullText all of the text, the previewed part included
 */
record PreviewedText(String preview, Reader fullText) {
    private static final int PREVIEW_LINES = 200;
    private static final int PREVIEW_CHARS = 1 << 20;
    private static final Pattern ANSI_COLOUR = Pattern.compile("\\e\\[[\\d;]*m");

    static PreviewedText of(TextDecoder text) throws IOException {
        BufferedReader rest = new BufferedReader(text);
        StringBuilder preview = new StringBuilder();
        int lines = 0;
        while (lines < PREVIEW_LINES && preview.length() < PREVIEW_CHARS) {
            String line = rest.readLine();
            if (line == null) {
                break;
            }
            preview.append(stripFormatting(line)).append('\n');
            lines += !line.startsWith("#") && line.chars().anyMatch(Character::isLetterOrDigit) ? 1 : 0;
        }
        PushbackReader fullText = new PushbackReader(rest, preview.length() + 1);
        fullText.unread(preview.toString().toCharArray());
        return new PreviewedText(preview.toString(), fullText);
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
        BufferedReader lines = new BufferedReader(fullText);
        long number = 0;
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            number++;
            if (!line.isBlank()) {
                action.accept(stripFormatting(line).strip(), number);
            }
        }
    }

    /** Removes a terminal's colour codes, and replaces the no-break spaces of text copied from a web page. */
    private static String stripFormatting(String line) {
        return (line.indexOf('\u001b') < 0 ? line : ANSI_COLOUR.matcher(line).replaceAll("")).replace('\u00a0', ' ');
    }
}
