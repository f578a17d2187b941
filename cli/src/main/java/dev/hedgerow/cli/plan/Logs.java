package dev.hedgerow.cli.plan;

import dev.hedgerow.cli.result.Table;
import dev.hedgerow.cli.scenario.BadInput;
import dev.hedgerow.lab.plan.Pairing;
import dev.hedgerow.lab.samples.ReadOptions;
import dev.hedgerow.lab.samples.Reading;
import dev.hedgerow.lab.samples.SamplesFile;
import dev.hedgerow.lab.samples.Trial;
import dev.hedgerow.lab.samples.Values;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/**
 * The files that {@code plan} was given, read.
 *
 * @param pooled the values of them all
 * @param pairing what their pairs of copies show, if they have enough
 */
public record Logs(List<Log> files, ReadOptions options, Values pooled, Optional<Pairing> pairing) {
    private static final String STANDARD_INPUT = "-";

    /** {@code path} is empty for what can be read only once. */
    public record Log(String name, Optional<Path> path, Reading reading) {}

    public static Logs read(List<String> names, ReadOptions options) {
        if (Collections.frequency(names, STANDARD_INPUT) > 1) {
            throw new BadInput("standard input can be read only once; give - once");
        }
        List<Log> files = names.stream().map(name -> read(name, options)).toList();
        Values pooled =
                Values.pool(files.stream().map(log -> log.reading.values()).toList());
        List<Trial.Pair> pairs = files.stream()
                .flatMap(log -> log.reading.trial().stream())
                .flatMap(trial -> trial.pairs().stream())
                .toList();
        return new Logs(files, options, pooled, pairs.isEmpty() ? Optional.empty() : Pairing.of(pairs, pooled));
    }

    public boolean isHttp() {
        return files.stream().anyMatch(log -> log.reading.layout().http());
    }

    long sum(ToLongFunction<Reading> count) {
        return files.stream().map(Log::reading).mapToLong(count).sum();
    }

    /** The latencies of one side of a trial. */
    Optional<Values> trial(Function<Trial, Optional<Values>> side) {
        List<Values> parts = files.stream()
                .flatMap(log -> log.reading.trial().flatMap(side).stream())
                .toList();
        return parts.isEmpty() ? Optional.empty() : Optional.of(Values.pool(parts));
    }

    private static Log read(String file, ReadOptions options) {
        boolean piped = file.equals(STANDARD_INPUT);
        String name = piped ? "standard input" : file;
        try (InputStream in = piped ? System.in : Files.newInputStream(Path.of(file))) {
            Reading reading = SamplesFile.read(in, options);
            if (reading.values().mean() < 1) {
                throw new IllegalArgumentException(
                        "its latencies are all 0; check the column and the unit, or log finer times");
            }
            // Not /dev/stdin either, which is a regular file when it is redirected from one.
            Optional<Path> path = Optional.of(Path.of(file).toAbsolutePath())
                    .filter(whole -> !piped
                            && Files.isRegularFile(whole)
                            && !whole.startsWith("/dev/fd")
                            && !whole.endsWith("dev/stdin"));
            return new Log(name, path, reading);
        } catch (IOException e) {
            throw new BadInput("cannot read " + name + ": " + BadInput.reason(e) + "; check the path");
        } catch (IllegalArgumentException e) {
            throw new BadInput(Table.printable("cannot read " + name + ": " + e.getMessage()));
        }
    }
}
