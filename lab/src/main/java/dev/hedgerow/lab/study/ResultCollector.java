package dev.hedgerow.lab.study;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.lab.compare.CheckResult;
import dev.hedgerow.lab.report.HtmlReport;
import dev.hedgerow.lab.result.PointResult;
import dev.hedgerow.lab.result.PointsCsv;
import dev.hedgerow.lab.result.ResultFolder;
import dev.hedgerow.lab.result.ResultJson;
import dev.hedgerow.lab.result.ResultTable;
import dev.hedgerow.lab.result.RunPeriod;
import dev.hedgerow.lab.result.SpellsCsv;
import dev.hedgerow.lab.result.TheoryTable;
import dev.hedgerow.lab.result.TwinTable;
import dev.hedgerow.lab.terminal.TerminalText;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Collects the results of a command's points, saves each as it ends, and finally prints them all. It is thread-safe,
 * since points may end on any thread.
 */
public final class ResultCollector {
    private final ResultJson json;
    private final @Nullable ResultFolder folder;
    private final boolean printJson;
    private final NavigableMap<Integer, PointResult> points = new TreeMap<>();
    private boolean printed;

    /**
     * Creates a collector with no results yet.
     *
     * @param folder where to save the results, or null to only print them
     * @param printJson whether to print JSON instead of a table
     */
    public ResultCollector(ResultJson json, @Nullable ResultFolder folder, boolean printJson) {
        this.json = json;
        this.folder = folder;
        this.printJson = printJson;
    }

    /** Returns the folder for one repeat's records, or null if nothing is saved. Points and repeats count from 0. */
    public @Nullable Path folderOf(int point, int repeat, int repeats) {
        if (folder == null) {
            return null;
        }
        Path path = folder.resolve(ResultFolder.pointFolderName(point));
        return repeats == 1 ? path : path.resolve("repeat-" + (repeat + 1));
    }

    /** Adds the result of a point that was simulated or run live, and saves the spells of each of its repeats. */
    public void add(Study.Point point, PointResult result) throws IOException {
        Scenario scenario = point.scenario();
        for (int repeat = 0; repeat < scenario.repeats(); repeat++) {
            Path repeatFolder = folderOf(point.index(), repeat, scenario.repeats());
            if (repeatFolder != null && result.hasKnownSpells()) {
                SpellsCsv.write(
                        repeatFolder,
                        scenario.workers(),
                        scenario.load().repeat(repeat).seed());
            }
        }
        add(point.index(), result);
    }

    /**
     * Adds a point's result and rewrites the saved summaries, so that an interrupted study keeps its finished points.
     */
    public synchronized void add(int index, PointResult point) throws IOException {
        if (!printed) {
            points.put(index, point);
            saveSummaries();
        }
    }

    /** Records when the command's one run measured. It is saved with the next point. */
    public synchronized void recordPeriod(RunPeriod period) {
        json.recordPeriod(period);
    }

    /**
     * Prints the results so far, their warnings and the outcome of any checks, and saves the HTML report. If points are
     * missing, it says so last. Points that end afterwards are dropped, so that the files agree with what was printed.
     *
     * @return the command's exit status: 1 if any point is a failure, and otherwise 0
     */
    public synchronized int print() throws IOException {
        List<PointResult> results = List.copyOf(points.values());
        if (!printed) {
            printed = true;
            printAndSave(results);
        }
        return results.stream().anyMatch(PointResult::isFailure) ? 1 : 0;
    }

    private void printAndSave(List<PointResult> results) throws IOException {
        ObjectNode document = json.document(points, folder != null);
        if (results.isEmpty()) {
            saveSummaries();
        } else {
            System.out.print(printJson ? ResultJson.text(document) : table(results));
            System.out.flush();
        }
        for (PointResult point : results) {
            point.warnings()
                    .forEach(warning ->
                            System.err.println("warning: " + TerminalText.printable(point.label() + warning)));
        }
        Optional<String> cutOff = ResultJson.cutOffNotice(document);
        printCheckResults(results, cutOff.isEmpty());
        cutOff.ifPresent(notice -> System.err.println("warning: " + notice));
        if (folder != null) {
            HtmlReport.save(folder.resolve(""));
            System.err.println("saved in " + folder.resolve(""));
        }
    }

    private void saveSummaries() throws IOException {
        if (folder != null) {
            ObjectNode document = json.document(points, true);
            folder.replace(ResultFolder.RESULT_JSON, ResultJson.text(document));
            folder.replace(ResultFolder.POINTS_CSV, PointsCsv.text(document));
        }
    }

    private static String table(List<PointResult> results) {
        return results.get(0).detail() instanceof PointResult.Predicted
                ? TheoryTable.text(results)
                : ResultTable.text(results) + TwinTable.text(results);
    }

    private static void printCheckResults(List<PointResult> results, boolean isComplete) {
        List<CheckResult> checks =
                results.stream().flatMap(point -> point.check().stream()).toList();
        for (PointResult point : results) {
            point.check()
                    .map(CheckResult::failures)
                    .orElse(List.of())
                    .forEach(failure ->
                            System.err.println("check failed: " + TerminalText.printable(point.label() + failure)));
        }
        if (isComplete && !checks.isEmpty() && checks.stream().allMatch(CheckResult::passed)) {
            System.err.println("check passed"
                    + (results.size() == 1 ? "" : " at " + checks.size() + " of " + results.size() + " points"));
        }
    }
}
