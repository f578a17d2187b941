package dev.hedgerow.cli;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.lab.report.HtmlReport;
import dev.hedgerow.lab.report.RunCombination;
import dev.hedgerow.lab.result.ResultFolder;
import dev.hedgerow.lab.terminal.TerminalText;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code hedgerow report}, which writes an {@link HtmlReport} of result folders. */
@Command(
        name = "report",
        description =
                "Draws result folders as one HTML file. Sums load generators that ran together, and compares other runs.",
        footer = "  hedgerow report before after --out comparison.html")
final class ReportCommand implements Callable<Integer> {
    @Parameters(paramLabel = "DIR", arity = "1..*", description = "A folder that a command's --out wrote.")
    private List<Path> folders = new ArrayList<>();

    @Option(
            names = "--out",
            paramLabel = "FILE",
            description =
                    "The page's file, or a folder for it (default: report.html in DIR, or here if there are several).")
    private @Nullable String out;

    @Option(names = "--sum", description = "Sums all loadgen folders, even if their runs did not overlap.")
    private boolean sum;

    @Option(names = "--compare", description = "Compares all loadgen folders, even if their runs overlapped.")
    private boolean compare;

    @Option(names = "--json", description = "Prints the load generators' sum or comparison as one JSON document.")
    private boolean json;

    @Override
    public Integer call() throws IOException {
        HtmlReport report = new HtmlReport(folders, combination());
        if (json && !report.hasSeveralLoadGenerators()) {
            throw new BadInputException(
                    "--json prints the sum or comparison of several loadgen folders; give two or more, or read "
                            + ResultFolder.RESULT_JSON);
        } else if (sum && !report.hasSeveralLoadGenerators()) {
            throw new BadInputException("--sum adds up several loadgen folders; give two or more, or leave it out");
        }
        String text = json ? report.loadGeneratorsDocument().toPrettyString() + "\n" : report.text();
        Path file = pageFile();
        boolean replaces = Files.exists(file);
        report.write(file);
        System.out.print(text);
        report.warnings().forEach(warning -> System.err.println("warning: " + TerminalText.printable(warning)));
        System.err.println((replaces ? "replaced " : "saved ") + file);
        return 0;
    }

    private RunCombination combination() {
        if (sum && compare) {
            throw new BadInputException("--sum and --compare contradict each other; give one of them");
        } else if (compare && folders.size() < 2) {
            throw new BadInputException("--compare needs two or more folders; give another, or leave it out");
        }
        return sum ? RunCombination.SUM : compare ? RunCombination.COMPARE : RunCombination.BY_TIME;
    }

    /** Returns where the page goes. {@code --out} is read as text, because a path forgets the slash at its end. */
    private Path pageFile() {
        if (out == null) {
            return (folders.size() == 1 ? folders.get(0) : Path.of("")).resolve(ResultFolder.REPORT_HTML);
        }
        Path path = Path.of(out);
        boolean isFolder = out.endsWith("/") || out.endsWith(File.separator) || Files.isDirectory(path);
        return isFolder ? path.resolve(ResultFolder.REPORT_HTML) : path;
    }
}
