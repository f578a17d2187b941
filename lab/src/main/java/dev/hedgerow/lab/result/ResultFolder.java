package dev.hedgerow.lab.result;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.common.BadInputException;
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

/** The folder behind {@code --out}. */
public final class ResultFolder {
    public static final String RESULT_JSON = "result.json";
    public static final String REPORT_HTML = "report.html";
    public static final String POINTS_CSV = "points.csv";

    private final Path path;

    private ResultFolder(Path path) {
        this.path = path;
    }

    /** Makes the folder, and refuses one that holds any part of an earlier result. */
    public static ResultFolder claim(Path path) {
        try (Stream<Path> entries = Files.list(Files.createDirectories(path))) {
            Optional<String> earlier = entries.map(entry -> entry.getFileName().toString())
                    .filter(name -> Set.of(RESULT_JSON, POINTS_CSV, REPORT_HTML, CopiesCsv.NAME)
                                    .contains(name)
                            || name.matches("point-\\d+"))
                    .max(Comparator.naturalOrder());
            if (earlier.isPresent()) {
                throw new BadInputException("--out: " + path + " holds an earlier result (" + earlier.get()
                        + "); pick another folder, or remove that one");
            }
            Files.delete(Files.createTempFile(path, ".write", ".test"));
            return new ResultFolder(path);
        } catch (IOException e) {
            throw new BadInputException(
                    "--out: cannot write in " + path + ": " + BadInputException.reason(e) + "; pick another folder");
        }
    }

    public Path resolve(String name) {
        return path.resolve(name);
    }

    public static String nameOf(int point) {
        return "point-" + (point + 1);
    }

    /** Opens a file that must not exist yet. */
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

    /** By renaming, so that a run that is cut off leaves the last whole version. */
    public static void replace(Path file, String text) throws IOException {
        try {
            Path draft = file.resolveSibling("." + file.getFileName() + ".new");
            Files.move(Files.write(draft, text.getBytes(UTF_8)), file, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw cannotWrite(file, e);
        }
    }
}
