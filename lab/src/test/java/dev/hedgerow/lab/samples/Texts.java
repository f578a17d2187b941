package dev.hedgerow.lab.samples;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Reads texts as if they were files. */
final class Texts {
    static final ReadOptions NO_OPTIONS = options(null, null);

    private Texts() {}

    static ReadOptions options(String column, Unit unit) {
        return new ReadOptions(column, unit, null, null, null, true, true);
    }

    static Reading read(String text, ReadOptions options) {
        return read(text.getBytes(UTF_8), options);
    }

    static Reading read(byte[] bytes, ReadOptions options) {
        try {
            return SamplesFile.read(new ByteArrayInputStream(bytes), options);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static double[] millis(Reading reading) {
        return reading.values().distribution().atoms().map(nanos -> nanos / 1e6).toArray();
    }
}
