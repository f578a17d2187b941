package dev.hedgerow.cli;

import dev.hedgerow.config.Setting;
import dev.hedgerow.lab.plan.input.PlanInputs;
import dev.hedgerow.lab.plan.input.PlanRequestReader;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The latency files of {@code plan}, and the flags that say how to read them where their content does not. */
final class LatencyFileOptions {
    @Parameters(
            paramLabel = "FILE",
            arity = "1..*",
            description = "A log, a load test's results, a histogram or a column of numbers. - is standard input.")
    private List<String> files = new ArrayList<>();

    @Option(
            names = "--column",
            paramLabel = "NAME",
            description = "The column or field with the latencies, or its number.")
    private @Nullable String column;

    @Option(names = "--unit", paramLabel = "UNIT", description = "ns, us, ms or s, where the file does not say.")
    private @Nullable String unit;

    @Option(
            names = "--decimal",
            paramLabel = "MARK",
            description = "comma or point, where the values do not show which.")
    private @Nullable String decimal;

    @Option(
            names = "--pattern",
            paramLabel = "REGEX",
            description = "Finds the latency in a line of any other log, as in 'took (\\S+)'.")
    private @Nullable String pattern;

    @Option(
            names = "--filter",
            paramLabel = "ENDPOINT",
            description = "Keeps only this path or label, with * for any text.")
    private @Nullable String filter;

    @Option(names = "--pool", paramLabel = "NAME", description = "Keeps only this pool of a dispatcher's access log.")
    private @Nullable String pool;

    int count() {
        return files.size();
    }

    PlanInputs read() {
        return PlanInputs.read(
                files,
                PlanRequestReader.readOptions(
                        column,
                        Setting.ofFlag("--unit", unit),
                        Setting.ofFlag("--decimal", decimal),
                        pattern,
                        filter,
                        pool));
    }
}
