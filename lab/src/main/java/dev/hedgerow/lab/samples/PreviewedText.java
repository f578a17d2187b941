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
 * A text that can be read only once, and a copy of its top, by which to tell its format.
 *
 * @param whole all of the text, the top included
 */
record PreviewedText(String top, Reader whole) {
    private static final int TOP_LINES = 200;
    private static final int TOP_CHARS = 1 << 20;
    private static final Pattern COLOUR = Pattern.compile("\\e\\[[\\d;]*m");

    static PreviewedText of(TextDecoder text) throws IOException {
        BufferedReader rest = new BufferedReader(text);
        StringBuilder top = new StringBuilder();
        int lines = 0;
        while (lines < TOP_LINES && top.length() < TOP_CHARS) {
            String line = rest.readLine();
            if (line == null) {
                break;
            }
            top.append(plain(line)).append('\n');
            lines += !line.startsWith("#") && line.chars().anyMatch(Character::isLetterOrDigit) ? 1 : 0;
        }
        PushbackReader whole = new PushbackReader(rest, top.length() + 1);
        whole.unread(top.toString().toCharArray());
        return new PreviewedText(top.toString(), whole);
    }

    List<String> topLines() {
        return top.lines().map(String::strip).filter(line -> !line.isEmpty()).toList();
    }

    boolean topHas(Pattern pattern) {
        return top.lines().anyMatch(line -> pattern.matcher(line).find());
    }

    /** Gives each line that is not blank, and its number. */
    void forEachLine(ObjLongConsumer<String> action) throws IOException {
        BufferedReader lines = new BufferedReader(whole);
        long number = 0;
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            number++;
            if (!line.isBlank()) {
                action.accept(plain(line).strip(), number);
            }
        }
    }

    /** Without a terminal's colours, or the no-break spaces of a web page. */
    private static String plain(String line) {
        return (line.indexOf('\u001b') < 0 ? line : COLOUR.matcher(line).replaceAll("")).replace('\u00a0', ' ');
    }
}
