package dev.hedgerow.lab.samples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.config.SampleFileOptions;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Reads strings and byte arrays as if they were files of samples. */
final class SampleTexts {
    static final SampleFileOptions NO_OPTIONS = options(null, null);

    private SampleTexts() {}

    static SampleFileOptions options(String column, DurationUnit unit) {
        return new SampleFileOptions(column, unit, null, null, null, true, true);
    }

    static ParsedLog read(String text, SampleFileOptions options) {
        return read(text.getBytes(UTF_8), options);
    }

    static ParsedLog read(byte[] bytes, SampleFileOptions options) {
        try {
            return SamplesFile.read(new ByteArrayInputStream(bytes), options);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static double[] millis(ParsedLog parsed) {
        return parsed.values().distribution().atoms().map(nanos -> nanos / 1e6).toArray();
    }
}
