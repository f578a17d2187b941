package dev.hedgerow.testing;

import static org.junit.jupiter.api.Assumptions.abort;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Finds the installed programs that some tests use, such as openssl or nginx. */
public final class OutsidePrograms {
    private OutsidePrograms() {}

    /**
     * Returns the path of a program. If it is missing, the calling test is skipped, or fails where the system property
     * {@code hedgerow.requirePrograms} is true, as it is in CI.
     */
    public static Path require(String name) {
        return installed(name).findFirst().orElseGet(() -> missing(name));
    }

    /**
     * Returns the path of a Python that can import the module, and otherwise does as {@link #require} does. It need not
     * be the first on the PATH, since Debian's packages serve only Debian's Python.
     */
    public static Path requirePythonWith(String module) {
        return installed("python3")
                .filter(python -> succeeds(python.toString(), "-c", "import " + module))
                .findFirst()
                .orElseGet(() -> missing("Python's module " + module));
    }

    private static Stream<Path> installed(String name) {
        // Debian keeps servers off an ordinary user's PATH.
        return Stream.concat(Stream.of(System.getenv("PATH").split(File.pathSeparator, -1)), Stream.of("/usr/sbin"))
                .map(folder -> Path.of(folder, name))
                .filter(Files::isExecutable);
    }

    private static boolean succeeds(String... command) {
        try {
            return new ProcessBuilder(command).start().onExit().join().exitValue() == 0;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Path missing(String name) {
        if (Boolean.getBoolean("hedgerow.requirePrograms")) {
            throw new AssertionError(name + " is not installed");
        }
        System.err.println("skipping a test, because " + name + " is not installed");
        return abort(name + " is not installed");
    }
}
