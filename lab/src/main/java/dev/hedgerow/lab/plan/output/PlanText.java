package dev.hedgerow.lab.plan.output;

import static dev.hedgerow.lab.plan.output.VerdictPhrases.count;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.millis;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.number;
import static java.util.stream.Collectors.joining;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.result.Estimate;
import dev.hedgerow.core.result.RunSummary;
import dev.hedgerow.lab.plan.CandidateResult;
import dev.hedgerow.lab.plan.LatencyGoal;
import dev.hedgerow.lab.plan.Plan;
import dev.hedgerow.lab.plan.PlanRequest;
import dev.hedgerow.lab.plan.SimulatedPerformance;
import dev.hedgerow.lab.plan.input.PlanInputs;
import dev.hedgerow.lab.samples.FileLayout;
import dev.hedgerow.lab.samples.ParsedLog;
import dev.hedgerow.lab.samples.SortedSamples;
import dev.hedgerow.lab.terminal.TerminalText;
import dev.hedgerow.lab.terminal.TextTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Writes the text that {@code plan} prints: what it read and assumed, the verdict, the table, the warnings and the
 * scenario.
 */
public final class PlanText {
    /**
     * Matches one line of a wrapped paragraph. It never breaks between a figure and its unit, nor inside a
     * {@code --filter} that the user is meant to copy.
     */
    private static final Pattern WRAPPED_LINE =
            Pattern.compile("(.{1,110}|.+?)(?:$|(?<!--filter(?: '[^']{0,200})?) (?!ms\\b|jobs/s))");

    private PlanText() {}

    public static String of(PlanAnswer answer) {
        List<String> blocks = new ArrayList<>();
        PlanVerdict verdict = new PlanVerdict(answer);
        blocks.add(answer.inputs().files().stream()
                        .map(input -> wrap(describeFile(input)))
                        .collect(joining())
                + wrap(describeAssumptions(answer)));
        verdict.paragraphs().forEach(paragraph -> blocks.add(wrap(paragraph)));
        if (verdict.hasTable()) {
            blocks.add(table(answer).text() + "\n" + wrap(tableCaption(answer)));
        }
        PlanWarnings.of(answer).forEach(warning -> blocks.add(wrap("Warning: " + warning)));
        if (verdict.recommendsPolicy()) {
            String flag = switch (answer.protocol()) {
                case HTTP -> "--backend";
                case GRPC -> "--backend h2c://HOST:PORT (h2:// with TLS)";
                case UNKNOWN -> "--worker";
            };
            blocks.add("# Save this for simulate and run, or for dispatcher with a " + flag + " for each worker.\n"
                    + PlanScenario.text(answer));
        }
        return String.join("\n", blocks);
    }

    static String describeFile(PlanInputs.InputFile input) {
        ParsedLog parsed = input.parsed();
        FileLayout layout = parsed.layout();
        SortedSamples values = parsed.values();
        return "Read " + input.name() + " (" + layout.format() + "): "
                + (layout.column().isEmpty() ? "" : layout.column() + ", ")
                + (layout.unit() == null
                        ? "each value in its own unit"
                        : "in " + layout.unit().symbol()) + ". "
                + count(values.count(), "sample") + ", " + count(parsed.failed()) + " failed and excluded"
                + (parsed.abandoned() == 0 ? "" : ", " + count(parsed.abandoned()) + " closed by the client")
                + ". Mean " + millis(values.mean()) + ", p50 " + millis(values.percentile(0.5)) + ", p99 "
                + millis(values.percentile(0.99)) + ", p99.9 " + millis(values.percentile(0.999)) + ".";
    }

    static String describeAssumptions(PlanAnswer answer) {
        PlanRequest request = answer.request();
        List<String> parts = new ArrayList<>();
        parts.add(count(request.workers(), "worker")
                + (request.groups().size() == 1
                        ? ""
                        : request.groups().stream()
                                .map(group -> count(group.count()))
                                .collect(joining(" + ", " (", ", by file)")))
                + " of " + count(request.slots(), "slot") + " at " + number(request.ratePerSecond()) + " jobs/s, "
                + VerdictPhrases.percent(request.utilisation()) + " busy");
        if (request.need() > 1) {
            parts.add("a job needs " + request.need() + " answers");
        }
        parts.add(
                switch (request.cancellation().reach()) {
                    case RUNNING ->
                        "a cancel stops a running copy"
                                + (request.cancellation().delayNanos() > 0
                                        ? " after "
                                                + millis((double)
                                                        request.cancellation().delayNanos())
                                        : "");
                    case QUEUED -> "a copy that has started runs to its end";
                    case NONE -> "no copy can be cancelled";
                });
        if (Double.isFinite(request.budget())) {
            parts.add("extra copies for up to " + VerdictPhrases.percent(request.budget()) + " of jobs");
        }
        String protocol = switch (answer.protocol()) {
            case HTTP -> ", for HTTP";
            case GRPC -> ", for gRPC";
            case UNKNOWN -> "";
        };
        return "Assumed" + protocol + ": " + String.join("; ", parts) + ".";
    }

    static TextTable<CandidateResult> table(PlanAnswer answer) {
        Plan plan = answer.plan();
        CandidateResult baseline = plan.baseline();
        CandidateResult chosen = plan.recommended();
        LatencyGoal goal = plan.request().goal();
        TextTable<CandidateResult> table = new TextTable<>(plan.shortList())
                .left("policy", row -> row.candidate().label());
        BiConsumer<String, Function<CandidateResult, Optional<Double>>> addColumn = (title, figure) -> table.right(
                title,
                row -> figure.apply(row)
                        .map(value -> number(value)
                                + figure.apply(baseline)
                                        .filter(any -> !row.equals(baseline))
                                        .map(before -> " (" + VerdictPhrases.change(before, value) + ")")
                                        .orElse("")));
        if (!List.of(LatencyGoal.P99.share(), LatencyGoal.P999.share()).contains(goal.share())) {
            addColumn.accept(goal.name() + " ms", row -> goalMillis(row.expected()));
        }
        addColumn.accept("p99 ms", row -> figureMillis(row, RunSummary.Latency::p99));
        addColumn.accept("p99.9 ms", row -> figureMillis(row, RunSummary.Latency::p999));
        if (plan.request().identicalShare().isPresent()) {
            addColumn.accept(goal.name() + " if luck", row -> goalMillis(row.independent()));
        }
        addColumn.accept(goal.name() + " if slow everywhere", row -> goalMillis(row.identical()));
        if (goal.share().isPresent()) {
            addColumn.accept("mean ms", row -> figureMillis(row, RunSummary.Latency::mean));
        }
        addColumn.accept("cost ms", row -> row.expected().latency().map(run -> run.costNanos() / Nanos.PER_MILLI));
        addColumn.accept("capacity jobs/s", row -> Optional.of(row.expected().capacityPerSecond()));
        return table.left("", row -> note(row, chosen));
    }

    private static Optional<Double> goalMillis(SimulatedPerformance performance) {
        return performance.latency().map(run -> run.goalNanos() / Nanos.PER_MILLI);
    }

    private static Optional<Double> figureMillis(CandidateResult row, Function<RunSummary.Latency, Estimate> figure) {
        return row.expected().latency().map(run -> figure.apply(run.figures()).value() / Nanos.PER_MILLI);
    }

    private static String note(CandidateResult row, CandidateResult chosen) {
        if (row.expected().latency().isEmpty()) {
            return "overloaded";
        }
        return row.equals(chosen)
                ? "recommended"
                : row.exceededLimit()
                        .map(limit -> "over " + PlanVerdict.flag(limit))
                        .orElse("");
    }

    static String tableCaption(PlanAnswer answer) {
        Plan plan = answer.plan();
        SortedSamples file = answer.inputs().pooled();
        String baseline = answer.baselineFigures()
                .map(figures -> ", and the simulated ones without replication "
                        + millis(figures.p99().value()) + " and "
                        + millis(figures.p999().value()))
                .orElse("");
        // A column without any figure is left out, so dashes appear only in one that has some.
        boolean hasDashes = Stream.<Function<CandidateResult, SimulatedPerformance>>of(
                        CandidateResult::expected, CandidateResult::identical)
                .anyMatch(column -> plan.shortList().stream()
                                .map(row -> column.apply(row).latency().isPresent())
                                .distinct()
                                .count()
                        > 1);
        return "The file's p99 and p99.9 are " + millis(file.percentile(0.99)) + " and "
                + millis(file.percentile(0.999)) + baseline
                + ". The table has the best of each kind among "
                + plan.results().size() + " policies, on the same "
                + count(plan.request().jobs(), "job") + "."
                + (hasDashes ? " A dash: it cannot carry the rate." : "")
                + (plan.request().cancellation().reach() == CancelReach.RUNNING
                        ? ""
                        : " The rules from theory (JSW, upfront) count on cancels that stop running copies.");
    }

    private static String wrap(String paragraph) {
        return WRAPPED_LINE.matcher(TerminalText.printable(paragraph)).replaceAll("$1\n");
    }
}
