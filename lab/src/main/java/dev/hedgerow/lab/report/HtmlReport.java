package dev.hedgerow.lab.report;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.lab.result.ResultFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The HTML report for one or more result folders. It is made from their files alone, so it is the same whichever
 * command asks for it.
 */
public final class HtmlReport {
    private final List<SavedResult> results = new ArrayList<>();
    private final @Nullable MergedLoadResults mergedLoad;

    /** Reads the folders' results. If several come from load generators, their sum is added to the report. */
    public HtmlReport(List<Path> folders) throws IOException {
        Set<Path> seen = new HashSet<>();
        for (Path folder : folders) {
            results.add(SavedResult.read(folder));
            if (!seen.add(folder.toRealPath())) {
                throw new BadInputException(folder + " is given twice, which would count its jobs twice; give it once");
            }
        }
        List<SavedResult> loadResults =
                results.stream().filter(SavedResult::isLoadGenerator).toList();
        mergedLoad = loadResults.size() > 1 ? new MergedLoadResults(loadResults) : null;
    }

    /** Adds {@code report.html} to a folder whose {@code result.json} has been written. */
    public static void save(Path folder) throws IOException {
        new HtmlReport(List.of(folder)).write(folder.resolve(ResultFolder.REPORT_HTML));
    }

    /** Returns the sum of the load generators' results as a document with one point, if there are several. */
    public Optional<JsonNode> mergedLoadResult() {
        return Optional.ofNullable(mergedLoad).map(MergedLoadResults::document);
    }

    /**
     * Writes the report. It replaces an earlier report, which can be made again, but refuses to replace any other file.
     */
    public void write(Path file) throws IOException {
        if (Files.exists(file) && !ReportPage.isReport(file)) {
            throw new BadInputException(file + " exists and is not a report; name another file with --out");
        }
        ArrayNode data = JsonNodeFactory.instance.arrayNode();
        if (mergedLoad != null) {
            data.add(mergedLoad.pageData());
        }
        results.forEach(result -> data.add(result.pageData(results.size())));
        try {
            Files.createDirectories(file.toAbsolutePath().resolveSibling(""));
        } catch (IOException e) {
            throw new BadInputException(
                    "--out: cannot write " + file + ": " + BadInputException.reason(e) + "; pick another place");
        }
        ResultFolder.replace(file, ReportPage.html(data));
    }
}
