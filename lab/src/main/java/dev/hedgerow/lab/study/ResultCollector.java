package dev.hedgerow.lab.study;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.lab.compare.CheckResult;
import dev.hedgerow.lab.report.HtmlReport;
import dev.hedgerow.lab.result.PointResult;
import dev.hedgerow.lab.result.PointsCsv;
import dev.hedgerow.lab.result.ResultFolder;
import dev.hedgerow.lab.result.ResultJson;
import dev.hedgerow.lab.result.ResultTable;
import dev.hedgerow.lab.result.TheoryTable;
import dev.hedgerow.lab.result.TwinTable;
import dev.hedgerow.lab.terminal.TextTable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Collects a command's points, saves each as it ends, and prints them all. Points may end on any thread. */
public final class ResultCollector {
    private final ResultJson json;
    private final @Nullable ResultFolder folder;
    private final boolean printJson;
    private final NavigableMap<Integer, PointResult> points = new TreeMap<>();

    public ResultCollector(ResultJson json, @Nullable ResultFolder folder, boolean printJson) {
        this.json = json;
        this.folder = folder;
        this.printJson = printJson;
    }

    /** Where a repeat's records go, or null if nothing is saved. Points and repeats count from 0. */
    public @Nullable Path folderOf(int point, int repeat, int repeats) {
        if (folder == null) {
            return null;
        }
        Path path = folder.resolve(ResultFolder.nameOf(point));
        return repeats == 1 ? path : path.resolve("repeat-" + (repeat + 1));
    }

    public synchronized void add(int index, PointResult point) throws IOException {
        points.put(index, point);
        if (folder != null) {
            ObjectNode document = json.document(points, true);
            folder.replace(ResultFolder.RESULT_JSON, ResultJson.text(document));
            folder.replace(ResultFolder.POINTS_CSV, PointsCsv.text(document));
        }
    }

    /** Returns the exit status. */
    public synchronized int print() throws IOException {
        List<PointResult> all = List.copyOf(points.values());
        System.out.print(printJson ? ResultJson.text(json.document(points, folder != null)) : table(all));
        System.out.flush();
        for (PointResult point : all) {
            point.warnings()
                    .forEach(warning -> System.err.println("warning: " + TextTable.printable(point.label() + warning)));
        }
        printVerdict(all);
        if (folder != null) {
            HtmlReport.save(folder.resolve(""));
            System.err.println("saved in " + folder.resolve(""));
        }
        return all.stream().anyMatch(PointResult::isFailure) ? 1 : 0;
    }

    private static String table(List<PointResult> all) {
        return all.get(0).detail() instanceof PointResult.Predicted
                ? TheoryTable.text(all)
                : ResultTable.text(all) + TwinTable.text(all);
    }

    private static void printVerdict(List<PointResult> all) {
        List<CheckResult> verdicts =
                all.stream().flatMap(point -> point.check().stream()).toList();
        for (PointResult point : all) {
            point.check()
                    .map(CheckResult::failures)
                    .orElse(List.of())
                    .forEach(failure ->
                            System.err.println("check failed: " + TextTable.printable(point.label() + failure)));
        }
        if (!verdicts.isEmpty() && verdicts.stream().allMatch(CheckResult::passed)) {
            System.err.println("check passed"
                    + (all.size() == 1 ? "" : " at " + verdicts.size() + " of " + all.size() + " points"));
        }
    }
}
