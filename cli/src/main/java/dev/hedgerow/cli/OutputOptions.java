package dev.hedgerow.cli;

import dev.hedgerow.lab.result.ResultFolder;
import dev.hedgerow.lab.result.ResultJson;
import dev.hedgerow.lab.study.ResultCollector;
import dev.hedgerow.lab.study.Study;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say where results are saved, and in what form they are printed. */
final class OutputOptions {
    static final String JSON_HELP = "Prints one JSON document instead of a table.";

    @Option(
            names = "--out",
            paramLabel = "DIR",
            description = "Saves results, histograms and per-job records in this folder.")
    private @Nullable Path folder;

    @Option(names = "--json", description = JSON_HELP)
    private boolean json;

    /** Claims the folder, if one is given, and returns the collector that saves and prints the command's results. */
    ResultCollector open(String command, @Nullable Study study) {
        return new ResultCollector(
                new ResultJson(command, VersionProvider.NUMBER, study == null ? null : study.resolved()),
                folder == null ? null : ResultFolder.claim(folder),
                json);
    }
}
