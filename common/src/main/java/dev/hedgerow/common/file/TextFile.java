package dev.hedgerow.common.file;

import dev.hedgerow.common.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads a whole text file into memory, in any of the forms that {@link TextDecoder} accepts. */
public final class TextFile {
    private TextFile() {}

    /**
     * Returns the text of a file, and never reads past the limit.
     *
     * @throws IllegalArgumentException with a reason for the user, if the file is unreadable, not text or too long
     */
    public static String read(Path path, int maxMebibytes) {
        char[] chars = new char[(maxMebibytes << 20) + 1];
        int count;
        try (InputStream in = Files.newInputStream(path)) {
            count = Math.max(0, TextDecoder.of(in).read(chars));
        } catch (IOException e) {
            throw new IllegalArgumentException(BadInputException.reason(e) + "; check the path", e);
        }
        if (count == chars.length) {
            throw new IllegalArgumentException("it is over the limit of " + maxMebibytes + " MiB");
        }
        return new String(chars, 0, count);
    }
}
