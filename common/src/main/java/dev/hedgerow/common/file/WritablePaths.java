package dev.hedgerow.common.file;

import java.io.IOException;
import java.nio.file.AccessMode;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;

/** Foresees whether a file or a folder could be written, without creating or opening anything. */
public final class WritablePaths {
    private WritablePaths() {}

    /** Throws the error that appending to the file would meet. The file need not exist, but its folder must. */
    public static void checkFile(Path file) throws IOException {
        if (Files.isDirectory(file)) {
            throw new FileSystemException(file.toString(), null, "Is a directory");
        } else if (Files.exists(file)) {
            checkAccess(file);
        } else {
            checkExistingFolder(file.toAbsolutePath().resolveSibling(""));
        }
    }

    /** Throws the error that creating the folder, with those above it, and writing in it would meet. */
    public static void checkFolder(Path folder) throws IOException {
        Path existing = folder.toAbsolutePath();
        while (!Files.exists(existing, LinkOption.NOFOLLOW_LINKS) && existing.getParent() != null) {
            existing = existing.getParent();
        }
        checkExistingFolder(existing);
    }

    private static void checkExistingFolder(Path folder) throws IOException {
        if (Files.exists(folder) && !Files.isDirectory(folder)) {
            throw new FileSystemException(folder.toString(), null, "Not a directory");
        }
        checkAccess(folder);
    }

    private static void checkAccess(Path path) throws IOException {
        path.getFileSystem().provider().checkAccess(path, AccessMode.WRITE);
    }
}
