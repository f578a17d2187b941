package dev.hedgerow.common;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/**
 * Reports a mistake in the user's flags or files. The user sees the message and no stack trace, so it must name the
 * place, the cause and the fix.
 */
public final class BadInputException extends RuntimeException {
    public BadInputException(String message) {
        super(message);
    }

    /**
     * Returns why a file operation failed, in a few words. The exception's own message often holds only the path, which
     * the caller names already.
     */
    public static String reason(IOException error) {
        if (error instanceof NoSuchFileException) {
            return "no such file";
        } else if (error instanceof AccessDeniedException) {
            return "permission denied";
        } else if (error instanceof FileAlreadyExistsException) {
            return "a file of that name is in the way";
        }
        return String.valueOf(error instanceof FileSystemException system ? system.getReason() : error.getMessage());
    }
}
