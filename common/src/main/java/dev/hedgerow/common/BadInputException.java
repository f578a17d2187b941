package dev.hedgerow.common;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** A fault in what the user gave. Its message names the place, the cause and the fix, and is all that they see. */
public final class BadInputException extends RuntimeException {
    public BadInputException(String message) {
        super(message);
    }

    /** The operating system's reason, without the path that most of these exceptions put in its place. */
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
