package dev.hedgerow.lab.plan.output;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.lab.plan.Candidate;
import dev.hedgerow.lab.plan.PlanRequest;
import dev.hedgerow.lab.plan.input.PlanInputs;
import dev.hedgerow.lab.plan.spells.SpellFindings;
import dev.hedgerow.lab.plan.spells.SpellPattern;
import dev.hedgerow.lab.plan.spells.TimeOutline;
import dev.hedgerow.lab.samples.SortedSamples;
import dev.hedgerow.lab.samples.TrafficProtocol;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Writes a plan's recommendation as a scenario that {@code simulate}, {@code run} and {@code dispatcher} all accept.
 */
public final class PlanScenario {
    /** How many evenly spaced percentiles of the samples an outline is made from. */
    private static final int OUTLINE_SLICES = 100_000;

    /** Matches the characters that cannot stand between the quotes of {@code samples(...)}. */
    private static final Pattern UNQUOTABLE = Pattern.compile("[\"\\p{C}\\p{Zl}\\p{Zp}\u00a0]");

    private PlanScenario() {}

    public static String text(PlanAnswer answer) {
        return text(answer, answer.plan().recommended().candidate());
    }

    static String text(PlanAnswer answer, Candidate candidate) {
        PlanRequest request = answer.request();
        List<PlanInputs.InputFile> files = answer.inputs().files();
        List<String> lines = new ArrayList<>(List.of("workers:"));
        for (int index = 0; index < request.groups().size(); index++) {
            PlanRequest.Group group = request.groups().get(index);
            Optional<String> samples = files.size() == request.groups().size()
                    ? samplesCall(files.get(index), answer.inputs().options())
                    : Optional.empty();
            lines.add("  - count: " + group.count());
            if (answer.slotsGiven()) {
                lines.add("    slots: " + request.slots());
            }
            lines.add(group.spells()
                    .map(PlanScenario::serviceAndSpells)
                    .or(() -> samples.map(call -> "    service: '" + call.replace("'", "''") + "'"))
                    .orElseGet(() -> outline(group.samples())));
        }
        CancelSettings cancellation = request.cancellation();
        lines.add("cancel: {reaches: " + cancellation.reach().name().toLowerCase(Locale.ROOT)
                + (cancellation.delayNanos() > 0
                        ? ", delay: " + DurationUnit.MILLI.write(cancellation.delayNanos())
                        : "")
                + "}");
        lines.add(candidate.scenarioKeys().entrySet().stream()
                .map(key -> key.getKey() + ": " + key.getValue())
                .collect(joining(", ", "policy: {", "}")));
        if (answer.protocol() == TrafficProtocol.GRPC) {
            lines.add(
                    "# The dispatcher replicates only the gRPC methods that are opted in. List those that may run twice:");
            lines.add("# http: {routes: [{path: /package.Service/Method, replicate: true}]}");
        }
        lines.add("load: {rate: " + VerdictPhrases.plain(request.ratePerSecond())
                + ", duration: 20s}  # simulate --set load.jobs=" + request.jobs() + " repeats the plan's run");
        return String.join("\n", lines) + "\n";
    }

    /**
     * Returns the {@code samples(...)} call that reads the file again as the plan read it, or empty if there can be no
     * such call.
     */
    private static Optional<String> samplesCall(PlanInputs.InputFile input, SampleFileOptions options) {
        Map<String, @Nullable String> arguments = new LinkedHashMap<>();
        arguments.put("", input.path().map(Path::toString).orElse(null));
        arguments.put("column=", options.column());
        arguments.put("filter=", options.filter());
        arguments.put("pool=", options.pool());
        arguments.put("pattern=", options.pattern());
        arguments.put("unit=", options.unit() == null ? null : options.unit().symbol());
        arguments.put(
                "decimal=", options.decimalMark() == null ? null : options.decimalMark() == ',' ? "comma" : "point");
        arguments.values().removeIf(Objects::isNull);
        if (input.path().isEmpty() || arguments.values().stream().anyMatch(UNQUOTABLE.asPredicate())) {
            return Optional.empty();
        }
        return Optional.of(arguments.entrySet().stream()
                .map(text -> text.getKey() + requireNonNull(text.getValue()).replaceFirst("^.*[^\\w/.-].*$", "\"$0\""))
                .collect(joining(", ", "samples(", ")")));
    }

    /** Writes what was found in a log. Its own latencies hold the spells, so they cannot be the service times too. */
    private static String serviceAndSpells(SpellFindings findings) {
        List<String> lines = new ArrayList<>();
        lines.add("    # An outline of the requests that no spell or shared slowdown delayed.");
        lines.add("    service: " + findings.service().text("      "));
        if (!findings.patterns().isEmpty()) {
            lines.add("    spells:");
        }
        for (SpellPattern pattern : findings.patterns()) {
            lines.add("      - gap: exp(" + DurationUnit.MILLI.write(pattern.meanGapNanos()) + ")");
            lines.add("        speed: " + pattern.speedPercent() + "%");
            lines.add("        length: " + pattern.length().text("          "));
        }
        return String.join("\n", lines);
    }

    /** Approximates samples by a mixture of constants, for when their file cannot be named. */
    private static String outline(SortedSamples values) {
        double[] sorted = IntStream.range(0, OUTLINE_SLICES)
                .mapToDouble(slice -> values.percentile((slice + 0.5) / OUTLINE_SLICES))
                .toArray();
        return "    # An outline of the samples.\n    service: "
                + TimeOutline.of(sorted).text("      ");
    }
}
