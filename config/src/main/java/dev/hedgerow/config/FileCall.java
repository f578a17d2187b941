package dev.hedgerow.config;

import dev.hedgerow.common.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The arguments of {@code samples(...)} or {@code trace(...)}: a file, and options that say how to read it. */
record FileCall(Path path, Map<String, String> options) {
    /** The options that both calls take, as a message shows them. */
    static final List<String> COMMON_OPTIONS =
            List.of("column=NAME", "unit=UNIT", "decimal=comma", "filter=ENDPOINT", "pool=NAME", "pattern=REGEX");

    /** Makes something of a file's bytes. */
    interface ContentReader<T> {
        T read(InputStream in) throws IOException;
    }

    /**
     * Parses the arguments of the call with this name.
     *
     * @param known the options that it takes, each with an example of its value
     * @param commandLine whether it was typed there, so that its path may be meant from the working directory
     */
    static FileCall parse(String name, List<String> args, List<String> known, Path folder, boolean commandLine) {
        Map<String, String> options = new HashMap<>();
        for (String arg : args.subList(1, args.size())) {
            String[] pair = arg.split("=", 2);
            if (pair.length < 2 || known.stream().noneMatch(form -> form.startsWith(pair[0].strip() + "="))) {
                throw new IllegalArgumentException("'" + arg + "' is not an option of " + name + "; use "
                        + String.join(", ", known.subList(0, known.size() - 1)) + " or " + known.get(known.size() - 1));
            }
            options.put(pair[0].strip(), unquote(pair[1]));
        }
        String file = unquote(args.get(0));
        Path inFolder = folder.resolve(file);
        return new FileCall(commandLine && !Files.exists(inFolder) ? Path.of(file) : inFolder, options);
    }

    /** Returns the common options, for values that are times or else plain numbers. */
    SampleFileOptions fileOptions(boolean times) {
        String unit = options.get("unit");
        if (unit != null && !times) {
            throw new IllegalArgumentException("these are plain numbers, not times; drop unit=");
        }
        String decimal = options.get("decimal");
        return new SampleFileOptions(
                options.get("column"),
                unit == null ? null : QuantityParser.unit(unit),
                decimal == null ? null : SampleFileOptions.decimalMark(decimal),
                options.get("pattern"),
                options.get("filter"),
                options.get("pool"),
                times,
                false);
    }

    /** Reads the file, and names it in any error. */
    <T> T read(ContentReader<T> reader) {
        try (InputStream in = Files.newInputStream(path)) {
            return reader.read(in);
        } catch (IOException e) {
            throw new IllegalArgumentException(
                    "cannot read " + path + ": " + BadInputException.reason(e) + "; check the path", e);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("cannot read " + path + ": " + e.getMessage(), e);
        }
    }

    private static String unquote(String text) {
        return text.strip().replaceFirst("^([\"'])(.*)\\1$", "$2");
    }
}
