package dev.hedgerow.cli.result;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Collects a command's points, saves each as it ends, and prints them all. Points may end on any thread. */
public final class Results {
    private final ResultJson json;
    private final @Nullable ResultFolder folder;
    private final boolean printJson;
    private final NavigableMap<Integer, PointResult> points = new TreeMap<>();

    public Results(ResultJson json, @Nullable ResultFolder folder, boolean printJson) {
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
            folder.replace(ResultFolder.RESULT, ResultJson.text(document));
            folder.replace(ResultFolder.POINTS, PointsCsv.text(document));
        }
    }

    /** Returns the exit status. */
    public synchronized int print() {
        List<PointResult> all = List.copyOf(points.values());
        System.out.print(printJson ? ResultJson.text(json.document(points, folder != null)) : ResultTable.text(all));
        System.out.flush();
        for (PointResult point : all) {
            String label = point.set().isEmpty() ? "" : Progress.label(point.set()) + ": ";
            point.warnings().forEach(warning -> System.err.println("warning: " + Table.printable(label + warning)));
        }
        if (folder != null) {
            System.err.println("saved in " + folder.resolve(""));
        }
        return all.stream().anyMatch(PointResult::isFailure) ? 1 : 0;
    }
}
