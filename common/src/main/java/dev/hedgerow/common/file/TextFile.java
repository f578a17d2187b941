package dev.hedgerow.common.file;

import dev.hedgerow.common.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads a text file however it was saved. See {@link TextDecoder}. */
public final class TextFile {
    private TextFile() {}

    /** Throws {@link IllegalArgumentException} with the reason, and never reads past the limit. */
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
