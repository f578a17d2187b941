package dev.hedgerow.lab.plan.input;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.lab.plan.CopyCorrelation;
import dev.hedgerow.lab.samples.ParsedLog;
import dev.hedgerow.lab.samples.RolloutTrial;
import dev.hedgerow.lab.samples.SamplesFile;
import dev.hedgerow.lab.samples.SortedSamples;
import dev.hedgerow.lab.terminal.TextTable;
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
public record PlanInputs(
        List<Log> files, SampleFileOptions options, SortedSamples pooled, Optional<CopyCorrelation> pairing) {
    private static final String STANDARD_INPUT = "-";

    /** {@code path} is empty for what can be read only once. */
    public record Log(String name, Optional<Path> path, ParsedLog reading) {}

    public static PlanInputs read(List<String> names, SampleFileOptions options) {
        if (Collections.frequency(names, STANDARD_INPUT) > 1) {
            throw new BadInputException("standard input can be read only once; give - once");
        }
        List<Log> files = names.stream().map(name -> read(name, options)).toList();
        SortedSamples pooled = SortedSamples.pool(
                files.stream().map(log -> log.reading.values()).toList());
        List<RolloutTrial.Pair> pairs = files.stream()
                .flatMap(log -> log.reading.trial().stream())
                .flatMap(trial -> trial.pairs().stream())
                .toList();
        return new PlanInputs(
                files, options, pooled, pairs.isEmpty() ? Optional.empty() : CopyCorrelation.of(pairs, pooled));
    }

    public boolean isHttp() {
        return files.stream().anyMatch(log -> log.reading.layout().http());
    }

    public long sum(ToLongFunction<ParsedLog> count) {
        return files.stream().map(Log::reading).mapToLong(count).sum();
    }

    /** The latencies of one side of a trial. */
    public Optional<SortedSamples> trial(Function<RolloutTrial, Optional<SortedSamples>> side) {
        List<SortedSamples> parts = files.stream()
                .flatMap(log -> log.reading.trial().flatMap(side).stream())
                .toList();
        return parts.isEmpty() ? Optional.empty() : Optional.of(SortedSamples.pool(parts));
    }

    private static Log read(String file, SampleFileOptions options) {
        boolean piped = file.equals(STANDARD_INPUT);
        String name = piped ? "standard input" : file;
        try (InputStream in = piped ? System.in : Files.newInputStream(Path.of(file))) {
            ParsedLog reading = SamplesFile.read(in, options);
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
            throw new BadInputException(
                    "cannot read " + name + ": " + BadInputException.reason(e) + "; check the path");
        } catch (IllegalArgumentException e) {
            throw new BadInputException(TextTable.printable("cannot read " + name + ": " + e.getMessage()));
        }
    }
}
