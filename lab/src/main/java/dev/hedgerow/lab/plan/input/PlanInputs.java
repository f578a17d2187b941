package dev.hedgerow.lab.plan.input;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.lab.plan.CopyCorrelation;
import dev.hedgerow.lab.samples.ParsedLog;
import dev.hedgerow.lab.samples.RolloutTrial;
import dev.hedgerow.lab.samples.SamplesFile;
import dev.hedgerow.lab.samples.SortedSamples;
import dev.hedgerow.lab.terminal.TerminalText;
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
 * The latency files that the {@code plan} command was given, parsed.
 *
 * @param pooled the samples of all the files together
 * @param copyCorrelation what the files' pairs of copies show, if there are enough of them
 */
public record PlanInputs(
        List<InputFile> files,
        SampleFileOptions options,
        SortedSamples pooled,
        Optional<CopyCorrelation> copyCorrelation) {
    private static final String STANDARD_INPUT = "-";

    /** One parsed file. Its {@code path} is empty if it cannot be read a second time, as with a pipe. */
    public record InputFile(String name, Optional<Path> path, ParsedLog parsed) {}

    /**
     * Reads the files, taking "-" for standard input.
     *
     * @throws BadInputException if one cannot be read or understood
     */
    public static PlanInputs read(List<String> names, SampleFileOptions options) {
        if (Collections.frequency(names, STANDARD_INPUT) > 1) {
            throw new BadInputException("standard input can be read only once; give - once");
        }
        List<InputFile> files = names.stream().map(name -> read(name, options)).toList();
        SortedSamples pooled = SortedSamples.pool(
                files.stream().map(file -> file.parsed.values()).toList());
        List<RolloutTrial.Pair> pairs = files.stream()
                .flatMap(file -> file.parsed.trial().stream())
                .flatMap(trial -> trial.pairs().stream())
                .toList();
        return new PlanInputs(
                files, options, pooled, pairs.isEmpty() ? Optional.empty() : CopyCorrelation.of(pairs, pooled));
    }

    /** Whether any of the files records HTTP requests. */
    public boolean isHttp() {
        return files.stream().anyMatch(file -> file.parsed.layout().http());
    }

    /** Adds up a count over all the files. */
    public long sum(ToLongFunction<ParsedLog> count) {
        return files.stream().map(InputFile::parsed).mapToLong(count).sum();
    }

    /** Pools the latencies of the policy group or the control group over the files, if any of them has that group. */
    public Optional<SortedSamples> trialLatencies(Function<RolloutTrial, Optional<SortedSamples>> group) {
        List<SortedSamples> parts = files.stream()
                .flatMap(file -> file.parsed.trial().flatMap(group).stream())
                .toList();
        return parts.isEmpty() ? Optional.empty() : Optional.of(SortedSamples.pool(parts));
    }

    private static InputFile read(String argument, SampleFileOptions options) {
        boolean isStandardInput = argument.equals(STANDARD_INPUT);
        String name = isStandardInput ? "standard input" : argument;
        try (InputStream in = isStandardInput ? System.in : Files.newInputStream(Path.of(argument))) {
            ParsedLog parsed = SamplesFile.read(in, options);
            if (parsed.values().mean() < 1) {
                throw new IllegalArgumentException(
                        "its latencies are all 0; check the column and the unit, or log finer times");
            }
            // /dev/stdin cannot be read again either, although it is a regular file when it is redirected from one.
            Optional<Path> path = Optional.of(Path.of(argument).toAbsolutePath())
                    .filter(absolute -> !isStandardInput
                            && Files.isRegularFile(absolute)
                            && !absolute.startsWith("/dev/fd")
                            && !absolute.endsWith("dev/stdin"));
            return new InputFile(name, path, parsed);
        } catch (IOException e) {
            throw new BadInputException(
                    "cannot read " + name + ": " + BadInputException.reason(e) + "; check the path");
        } catch (IllegalArgumentException e) {
            throw new BadInputException(TerminalText.printable("cannot read " + name + ": " + e.getMessage()));
        }
    }
}
