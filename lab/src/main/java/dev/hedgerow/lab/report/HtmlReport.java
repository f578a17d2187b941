package dev.hedgerow.lab.report;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.lab.result.ResultFolder;
import dev.hedgerow.lab.result.ResultJson;
import dev.hedgerow.lab.terminal.TerminalText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The HTML report for one or more result folders. It is made from their files alone, so it is the same whichever
 * command asks for it.
 */
public final class HtmlReport {
    private final List<SavedResult> results = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();
    private final List<MergedLoadResults> sums = new ArrayList<>();
    private final List<GeneratorGroup> groups;
    private final RunCombination combination;
    private final int generatorsGiven;
    private final RunComparison comparison;

    /** Reads the folders' results. Load generators that ran together are summed, and other runs are compared. */
    public HtmlReport(List<Path> folders) throws IOException {
        this(folders, RunCombination.BY_TIME);
    }

    public HtmlReport(List<Path> folders, RunCombination combination) throws IOException {
        this.combination = combination;
        List<SavedResult> given = read(folders);
        generatorsGiven =
                (int) given.stream().filter(SavedResult::isLoadGenerator).count();
        given.forEach(this::addUnlessCopy);
        groups = GeneratorGroup.of(
                results.stream().filter(SavedResult::isLoadGenerator).toList(), combination);
        List<RunComparison.Side> sides = new ArrayList<>();
        for (SavedResult result : results) {
            Optional<GeneratorGroup> summed = groups.stream()
                    .filter(group ->
                            group.members().size() > 1 && group.results().contains(result))
                    .findFirst();
            if (summed.isEmpty()) {
                sides.add(new RunComparison.Side(result.name(), result.document()));
            } else if (summed.get().results().indexOf(result) == 0) {
                MergedLoadResults sum = sumOf(summed.get());
                sums.add(sum);
                sides.add(new RunComparison.Side(sum.name(), sum.document()));
            }
        }
        comparison = new RunComparison(sides);
    }

    /** Adds {@code report.html} to a folder whose {@code result.json} has been written. */
    public static void save(Path folder) throws IOException {
        new HtmlReport(List.of(folder)).write(folder.resolve(ResultFolder.REPORT_HTML));
    }

    /** Whether several of the folders are those of load generators, so that they have a sum or a comparison. */
    public boolean hasSeveralLoadGenerators() {
        return generatorsGiven > 1;
    }

    /**
     * Returns the sum or comparison of {@linkplain #hasSeveralLoadGenerators several load generators} as a result
     * document. A script may take the first point for the sum of all folders, so that point's warnings say if it is not.
     */
    public JsonNode loadGeneratorsDocument() {
        List<RunComparison.Side> sides = groups.stream()
                .map(this::sumOf)
                .map(sum -> new RunComparison.Side(sum.name(), sum.document()))
                .toList();
        JsonNode document = sides.size() == 1 ? sides.get(0).document() : new RunComparison(sides).document();
        ArrayNode firstWarnings = document.withArray("/points/0/measured/warnings");
        warnings.forEach(firstWarnings::add);
        if (areComparedByTime()) {
            firstWarnings.add("by their clocks these generators did not run together, so this point is only "
                    + sides.get(0).name() + " and the others follow it; --sum would add them");
        }
        return document;
    }

    /** Returns the sums and the comparison as lines for the terminal. It is empty if there are neither. */
    public String text() {
        return sums.stream()
                        .map(sum -> (groups.size() == 1 ? "together" : TerminalText.printable(sum.name())) + ": "
                                + sum.summary() + "\n")
                        .collect(joining())
                + (comparison.isEmpty()
                        ? ""
                        : comparisonCaption() + "\n" + comparison.table().text());
    }

    /** Returns what a reader must know about the folders as wholes: which were cut off, left out or summed in doubt. */
    public List<String> warnings() {
        Stream<String> cutOff = results.stream()
                .flatMap(result -> ResultJson.cutOffNotice(result.document()).stream()
                        .map(notice -> result.name() + ": " + notice));
        return Stream.of(cutOff, warnings.stream(), sums.stream().flatMap(sum -> sum.doubts().stream()))
                .flatMap(lines -> lines)
                .toList();
    }

    /**
     * Writes the report. It replaces an earlier report, which can be made again, but refuses to replace any other file.
     */
    public void write(Path file) throws IOException {
        if (Files.exists(file) && !ReportPage.isReport(file)) {
            throw new BadInputException(file + " exists and is not a report; name another file with --out");
        }
        ArrayNode data = JsonNodeFactory.instance.arrayNode();
        sums.forEach(sum -> data.add(sum.pageData()));
        results.forEach(result -> data.add(result.pageData(results.size())));
        ObjectNode overview = JsonNodeFactory.instance.objectNode().putPOJO("warnings", warnings());
        if (!comparison.isEmpty()) {
            overview.putObject("comparison")
                    .put("caption", comparisonCaption())
                    .putPOJO("table", comparison.table().cells());
        }
        try {
            Files.createDirectories(file.toAbsolutePath().resolveSibling(""));
        } catch (IOException e) {
            throw new BadInputException(
                    "--out: cannot write " + file + ": " + BadInputException.reason(e) + "; pick another place");
        }
        ResultFolder.replace(file, ReportPage.html(data, overview));
    }

    private static List<SavedResult> read(List<Path> folders) throws IOException {
        List<SavedResult> read = new ArrayList<>();
        Set<Path> seen = new HashSet<>();
        for (Path folder : folders) {
            SavedResult result = SavedResult.read(folder);
            if (!seen.add(folder.toRealPath())) {
                throw new BadInputException(folder + " is given twice, which would count its jobs twice; give it once");
            } else if (folders.size() > 1 && result.isCutOffLoadGenerator()) {
                throw new BadInputException(folder + " has no figures, because its load generator was cut off, and a"
                        + " sum without them would look complete; run it again, or leave it out");
            }
            read.add(result);
        }
        return read;
    }

    private void addUnlessCopy(SavedResult result) {
        results.stream()
                .filter(result::isSameLoadRunAs)
                .findFirst()
                .ifPresentOrElse(
                        original -> warnings.add(result.name() + " is a copy of " + original.name()
                                + ", so it is left out and that run counts once"),
                        () -> results.add(result));
    }

    private MergedLoadResults sumOf(GeneratorGroup group) {
        String name = groups.size() == 1
                ? "all generators"
                : group.results().stream().map(SavedResult::name).collect(joining(" + "));
        return new MergedLoadResults(name, group, combination == RunCombination.SUM);
    }

    private boolean areComparedByTime() {
        return groups.size() > 1 && combination == RunCombination.BY_TIME;
    }

    private String comparisonCaption() {
        return (areComparedByTime()
                        ? "These runs did not overlap, or only briefly, so they are compared; --sum would add them. "
                        : "")
                + "Each change is from the first result.";
    }
}
