package dev.hedgerow.testing;

import static org.junit.jupiter.api.Assumptions.abort;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the installed programs that some tests use, such as openssl or nginx. */
public final class OutsidePrograms {
    private OutsidePrograms() {}

    /**
     * Returns the path of a program. If it is missing, the calling test is skipped, or fails where the system property
     * {@code hedgerow.requirePrograms} is true, as it is in CI.
     */
    public static Path require(String name) {
        // Debian keeps servers off an ordinary user's PATH.
        Optional<Path> found = Stream.concat(
                        Stream.of(System.getenv("PATH").split(File.pathSeparator, -1)), Stream.of("/usr/sbin"))
                .map(folder -> Path.of(folder, name))
                .filter(Files::isExecutable)
                .findFirst();
        if (found.isPresent()) {
            return found.get();
        }
        if (Boolean.getBoolean("hedgerow.requirePrograms")) {
            throw new AssertionError(name + " is not installed");
        }
        System.err.println("skipping a test, because " + name + " is not installed");
        return abort(name + " is not installed");
    }
}
