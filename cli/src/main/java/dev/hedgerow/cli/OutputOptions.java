package dev.hedgerow.cli;

import dev.hedgerow.lab.result.ResultFolder;
import dev.hedgerow.lab.result.ResultJson;
import dev.hedgerow.lab.study.ResultCollector;
import dev.hedgerow.lab.study.Study;
import java.io.IOException;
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

    /** The part of a command that produces its points. */
    interface PointProducer {
        void addPointsTo(ResultCollector results) throws IOException, InterruptedException;
    }

    /**
     * Claims the folder, if one is given, runs the points, and prints and saves their results. If a signal ends the
     * process first, the finished points are printed and saved all the same, and marked as incomplete.
     *
     * @return the command's exit status
     */
    int collect(String command, @Nullable Study study, PointProducer producer)
            throws IOException, InterruptedException {
        ResultCollector results = new ResultCollector(
                new ResultJson(command, VersionProvider.NUMBER, study == null ? null : study.resolved()),
                folder == null ? null : ResultFolder.claim(folder),
                json);
        Thread onSignal = new Thread(() -> printAfterSignal(results), "print finished points");
        Runtime.getRuntime().addShutdownHook(onSignal);
        try {
            producer.addPointsTo(results);
        } finally {
            try {
                Runtime.getRuntime().removeShutdownHook(onSignal);
            } catch (IllegalStateException e) {
                // A signal has come, so the hook is already printing.
            }
        }
        return results.print();
    }

    private static void printAfterSignal(ResultCollector results) {
        try {
            System.err.println();
            results.print();
        } catch (IOException e) {
            System.err.println("hedgerow: " + e.getMessage());
        }
    }
}
