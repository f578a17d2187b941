package dev.hedgerow.dispatcher.content;

/** Receives content a part at a time. */
@FunctionalInterface
public interface ByteSink {
    /** Takes the bytes from {@code start} up to {@code end}. It must neither change the array nor use it later. */
    void accept(byte[] bytes, int start, int end);
}
