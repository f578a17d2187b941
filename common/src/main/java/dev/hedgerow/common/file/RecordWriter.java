package dev.hedgerow.common.file;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;

/**
 * Appends records to a file, one at a time. Its methods may block on the disk, so an event loop must reach it through
 * an {@link AsyncFileWriter}.
 */
public interface RecordWriter<T> extends Closeable {
    void write(T record) throws IOException;

    void flush() throws IOException;

    /** Writes a record for a caller that may block but cannot throw a checked exception, such as a simulation. */
    default void writeUnchecked(T record) {
        try {
            write(record);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
