package dev.hedgerow.cli;

import dev.hedgerow.common.BadInputException;
import java.io.IOException;

/** Turns what another module refuses into bad input that names the flag. */
final class Flags {
    interface Reader<T> {
        T read() throws IOException;
    }

    private Flags() {}

    static <T> T blaming(String flag, Reader<T> reader) {
        try {
            return reader.read();
        } catch (IOException | IllegalArgumentException e) {
            throw new BadInputException((flag + ": " + e.getMessage()).replaceAll("\\p{Cc}", " "));
        }
    }
}
