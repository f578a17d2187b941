package dev.hedgerow.lab.result;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.common.file.WritablePaths;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The folder that {@code --out} names, in which a command saves its results. */
public final class ResultFolder {
    public static final String RESULT_JSON = "result.json";
    public static final String REPORT_HTML = "report.html";
    public static final String POINTS_CSV = "points.csv";

    private final Path path;

    private ResultFolder(Path path) {
        this.path = path;
    }

    /**
     * Creates the folder and checks that it is writable. A folder that holds any part of an earlier result is refused.
     */
    public static ResultFolder claim(Path path) {
        try {
            refuseEarlierResult(Files.createDirectories(path));
            Files.delete(Files.createTempFile(path, ".write", ".test"));
            return new ResultFolder(path);
        } catch (IOException e) {
            throw unusable(path, e);
        }
    }

    /** Refuses a folder that {@link #claim} would refuse, without creating it or anything in it. */
    public static void check(Path path) {
        try {
            WritablePaths.checkFolder(path);
            if (Files.exists(path)) {
                refuseEarlierResult(path);
            }
        } catch (IOException e) {
            throw unusable(path, e);
        }
    }

    private static void refuseEarlierResult(Path path) throws IOException {
        try (Stream<Path> entries = Files.list(path)) {
            Optional<String> earlier = entries.map(entry -> entry.getFileName().toString())
                    .filter(name -> Set.of(RESULT_JSON, POINTS_CSV, REPORT_HTML, CopiesCsv.NAME)
                                    .contains(name)
                            || name.matches("point-\\d+"))
                    .max(Comparator.naturalOrder());
            if (earlier.isPresent()) {
                throw new BadInputException("--out: " + path + " holds an earlier result (" + earlier.get()
                        + "); pick another folder, or remove that one");
            }
        }
    }

    private static BadInputException unusable(Path path, IOException cause) {
        return new BadInputException(
                "--out: cannot write in " + path + ": " + BadInputException.reason(cause) + "; pick another folder");
    }

    public Path resolve(String name) {
        return path.resolve(name);
    }

    /** Returns the name of a point's subfolder. The index counts from 0, and the names from 1. */
    public static String pointFolderName(int point) {
        return "point-" + (point + 1);
    }

    /** Opens a file that must not exist yet, and creates the folders above it. */
    static OutputStream create(Path file) throws IOException {
        try {
            Files.createDirectories(file.toAbsolutePath().resolveSibling(""));
            return new BufferedOutputStream(Files.newOutputStream(file, StandardOpenOption.CREATE_NEW), 1 << 16);
        } catch (IOException e) {
            throw cannotWrite(file, e);
        }
    }

    static IOException cannotWrite(Path file, IOException cause) {
        return new IOException("cannot write " + file + ": " + BadInputException.reason(cause), cause);
    }

    public void replace(String name, String text) throws IOException {
        replace(resolve(name), text);
    }

    /** Replaces a file by an atomic rename, so that an interrupted run leaves the last complete version. */
    public static void replace(Path file, String text) throws IOException {
        try {
            Path draft = file.resolveSibling("." + file.getFileName() + ".new");
            Files.move(Files.write(draft, text.getBytes(UTF_8)), file, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw cannotWrite(file, e);
        }
    }
}
