package dev.hedgerow.common.file;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;

/** A file of records, written as they come. */
public interface RecordWriter<T> extends Closeable {
    void write(T record) throws IOException;

    void flush() throws IOException;

    /** For a caller that can wait for the disk but cannot throw. */
    default void writeUnchecked(T record) {
        try {
            write(record);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
