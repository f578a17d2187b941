package dev.hedgerow.cli;

import dev.hedgerow.cli.result.ResultFolder;
import dev.hedgerow.cli.result.ResultJson;
import dev.hedgerow.cli.result.Results;
import dev.hedgerow.cli.scenario.Study;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where results go. */
final class OutputOptions {
    static final String JSON = "Prints one JSON document instead of a table.";

    @Option(
            names = "--out",
            paramLabel = "DIR",
            description = "Saves results, histograms and per-job records in this folder.")
    private @Nullable Path folder;

    @Option(names = "--json", description = JSON)
    private boolean json;

    Results open(String command, @Nullable Study study) {
        return new Results(
                new ResultJson(command, Version.NUMBER, study),
                folder == null ? null : ResultFolder.claim(folder),
                json);
    }
}
