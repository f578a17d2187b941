package dev.hedgerow.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.lab.report.HtmlReport;
import dev.hedgerow.lab.result.ResultFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code hedgerow report}, which writes an {@link HtmlReport} of result folders. */
@Command(
        name = "report",
        description = "Draws result folders as one HTML file, and adds up several load generators.",
        footer = "  hedgerow report before after --out comparison.html")
final class ReportCommand implements Callable<Integer> {
    @Parameters(paramLabel = "DIR", arity = "1..*", description = "A folder that a command's --out wrote.")
    private List<Path> folders = new ArrayList<>();

    @Option(
            names = "--out",
            paramLabel = "FILE",
            description = "Where the page goes (default: report.html in the folder, or here if there are several).")
    private @Nullable Path out;

    @Option(names = "--json", description = "Prints the load generators' sum as one JSON document.")
    private boolean json;

    @Override
    public Integer call() throws IOException {
        Path file = out != null
                ? out
                : (folders.size() == 1 ? folders.get(0) : Path.of("")).resolve(ResultFolder.REPORT_HTML);
        HtmlReport report = new HtmlReport(folders);
        Optional<JsonNode> sum = report.mergedLoadResult();
        if (json && sum.isEmpty()) {
            throw new BadInputException("--json prints the sum of several loadgen folders; give two or more, or read "
                    + ResultFolder.RESULT_JSON);
        }
        boolean replaces = Files.exists(file);
        report.write(file);
        sum.ifPresent(document -> System.out.println(json ? document.toPrettyString() : summaryLine(document)));
        System.err.println((replaces ? "replaced " : "saved ") + file);
        return 0;
    }

    /** Words the sum of several load generators as one line. */
    private static String summaryLine(JsonNode document) {
        JsonNode sum = document.at("/points/0/measured");
        StringJoiner line = new StringJoiner(", ", "together: ", "");
        line.add(sum.at("/jobs/completed") + " of " + sum.at("/jobs/offered") + " jobs completed");
        if (sum.has("throughput_per_s")) {
            line.add(String.format(
                    Locale.ROOT, "%.1f jobs/s", sum.path("throughput_per_s").asDouble()));
        }
        sum.path("latency_ms")
                .forEachEntry(
                        (name, millis) -> line.add(String.format(Locale.ROOT, "%s %.2f ms", name, millis.asDouble())));
        return line.toString();
    }
}
