package dev.hedgerow.config;

import dev.hedgerow.core.draw.Distribution;
import java.io.IOException;
import java.io.InputStream;

/**
 * Reads the file behind {@code samples(FILE)}. The readers of logs are part of the lab, which depends on this module,
 * so the command that reads a scenario passes them in.
 */
public interface SampleLoader {
    /** Refuses every file. It is for scenarios that are known to name none. */
    SampleLoader NONE = (file, options) -> {
        throw new IllegalArgumentException("files of samples cannot be read here");
    };

    /**
     * Returns the file's values as a distribution.
     *
     * @throws IllegalArgumentException if the file holds no samples that can be read; the message says why
     */
    Distribution.Samples load(InputStream file, SampleFileOptions options) throws IOException;
}
