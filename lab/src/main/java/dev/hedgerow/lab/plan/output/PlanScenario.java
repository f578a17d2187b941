package dev.hedgerow.lab.plan.output;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.lab.plan.Candidate;
import dev.hedgerow.lab.plan.PlanRequest;
import dev.hedgerow.lab.plan.input.PlanInputs;
import dev.hedgerow.lab.samples.SortedSamples;
import java.math.BigDecimal;
import java.math.MathContext;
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

/** The recommendation as a scenario that {@code simulate}, {@code run} and {@code dispatcher} all take. */
public final class PlanScenario {
    /** Where an outline cuts the values, in percent: finely in the tail, which is what copies are for. */
    private static final double[] CUTS = {
        0, 10, 20, 30, 40, 50, 60, 70, 80, 85, 90, 92, 94, 95, 96, 97, 98, 98.5, 99, 99.3, 99.5, 99.7, 99.9, 99.97, 100
    };

    /** What cannot stand between the quotes of {@code samples(...)}. */
    private static final Pattern UNQUOTABLE = Pattern.compile("[\"\\p{C}\\p{Zl}\\p{Zp}\u00a0]");

    private PlanScenario() {}

    public static String text(PlanAnswer answer) {
        return text(answer, answer.plan().recommended().candidate());
    }

    static String text(PlanAnswer answer, Candidate candidate) {
        PlanRequest question = answer.question();
        List<PlanInputs.Log> files = answer.logs().files();
        List<String> lines = new ArrayList<>(List.of("workers:"));
        for (int index = 0; index < question.groups().size(); index++) {
            PlanRequest.Group group = question.groups().get(index);
            Optional<String> samples = files.size() == question.groups().size()
                    ? samples(files.get(index), answer.logs().options())
                    : Optional.empty();
            lines.add("  - count: " + group.count());
            if (answer.slotsGiven()) {
                lines.add("    slots: " + question.slots());
            }
            lines.add(samples.map(call -> "    service: '" + call.replace("'", "''") + "'")
                    .orElseGet(() -> outline(group.service())));
        }
        CancelSettings cancellation = question.cancellation();
        lines.add("cancel: {reaches: " + cancellation.reach().name().toLowerCase(Locale.ROOT)
                + (cancellation.delayNanos() > 0
                        ? ", delay: " + DurationUnit.MILLI.write(cancellation.delayNanos())
                        : "")
                + "}");
        lines.add(candidate.keys().entrySet().stream()
                .map(key -> key.getKey() + ": " + key.getValue())
                .collect(joining(", ", "policy: {", "}")));
        lines.add("load: {rate: " + VerdictPhrases.plain(question.ratePerSecond())
                + ", duration: 20s}  # simulate --set load.jobs=" + question.jobs() + " repeats the plan's run");
        return String.join("\n", lines) + "\n";
    }

    /** Empty if the file cannot be named so that it reads the same again. */
    private static Optional<String> samples(PlanInputs.Log log, SampleFileOptions options) {
        Map<String, @Nullable String> texts = new LinkedHashMap<>();
        texts.put("", log.path().map(Path::toString).orElse(null));
        texts.put("column=", options.column());
        texts.put("filter=", options.filter());
        texts.put("pattern=", options.pattern());
        texts.put("unit=", options.unit() == null ? null : options.unit().symbol());
        texts.put("decimal=", options.decimalMark() == null ? null : options.decimalMark() == ',' ? "comma" : "point");
        texts.values().removeIf(Objects::isNull);
        if (log.path().isEmpty() || texts.values().stream().anyMatch(UNQUOTABLE.asPredicate())) {
            return Optional.empty();
        }
        return Optional.of(texts.entrySet().stream()
                .map(text -> text.getKey() + requireNonNull(text.getValue()).replaceFirst("^.*[^\\w/.-].*$", "\"$0\""))
                .collect(joining(", ", "samples(", ")")));
    }

    /** Each slice of the values as its mean, which keeps the mean of all and so the capacity. */
    private static String outline(SortedSamples values) {
        List<String> parts = IntStream.range(1, CUTS.length)
                .mapToObj(cut -> VerdictPhrases.plain(CUTS[cut] - CUTS[cut - 1]) + "% const("
                        + DurationUnit.MILLI.write(new BigDecimal(
                                        values.meanBetween(CUTS[cut - 1] / 100, CUTS[cut] / 100), new MathContext(4))
                                .longValue())
                        + ")")
                .toList();
        return IntStream.range(0, (parts.size() + 3) / 4)
                .mapToObj(row -> String.join(", ", parts.subList(4 * row, Math.min(parts.size(), 4 * row + 4))))
                .collect(joining(",\n      ", "    # An outline of the samples.\n    service: mix(\n      ", ")"));
    }
}
