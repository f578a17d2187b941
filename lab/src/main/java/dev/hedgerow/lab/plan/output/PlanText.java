package dev.hedgerow.lab.plan.output;

import static dev.hedgerow.lab.plan.output.VerdictPhrases.count;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.millis;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.number;
import static java.util.stream.Collectors.joining;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.lab.plan.CandidateResult;
import dev.hedgerow.lab.plan.LatencyGoal;
import dev.hedgerow.lab.plan.Plan;
import dev.hedgerow.lab.plan.PlanRequest;
import dev.hedgerow.lab.plan.SimulatedPerformance;
import dev.hedgerow.lab.plan.input.PlanInputs;
import dev.hedgerow.lab.samples.FileLayout;
import dev.hedgerow.lab.samples.ParsedLog;
import dev.hedgerow.lab.samples.SortedSamples;
import dev.hedgerow.lab.terminal.TextTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What {@code plan} prints: what it read and assumed, the verdict, the table, the warnings and the scenario. */
public final class PlanText {
    /** Breaks neither a figure from its unit, nor a filter that is there to be copied. */
    private static final Pattern LINE =
            Pattern.compile("(.{1,110}|.+?)(?:$|(?<!--filter(?: '[^']{0,200})?) (?!ms\\b|jobs/s))");

    private PlanText() {}

    public static String of(PlanAnswer answer) {
        List<String> blocks = new ArrayList<>();
        PlanVerdict verdict = new PlanVerdict(answer);
        blocks.add(
                answer.logs().files().stream().map(log -> wrap(read(log))).collect(joining()) + wrap(assumed(answer)));
        verdict.paragraphs().forEach(paragraph -> blocks.add(wrap(paragraph)));
        boolean advised = verdict.decision() == PlanVerdict.Decision.REPLICATE
                || verdict.decision() == PlanVerdict.Decision.DO_NOT_REPLICATE;
        if (advised || verdict.decision() == PlanVerdict.Decision.MORE_WORKERS) {
            blocks.add(table(answer) + "\n" + beside(answer));
        }
        PlanWarnings.of(answer).forEach(warning -> blocks.add(wrap("Warning: " + warning)));
        if (advised) {
            blocks.add("# Save this for simulate and run, or for dispatcher with a "
                    + (answer.isHttp() ? "--backend" : "--worker") + " for each worker.\n" + PlanScenario.text(answer));
        }
        return String.join("\n", blocks);
    }

    private static String read(PlanInputs.Log log) {
        ParsedLog reading = log.reading();
        FileLayout layout = reading.layout();
        SortedSamples values = reading.values();
        return "Read " + log.name() + " (" + layout.format() + "): "
                + (layout.column().isEmpty() ? "" : layout.column() + ", ")
                + (layout.unit() == null
                        ? "each value in its own unit"
                        : "in " + layout.unit().symbol()) + ". "
                + count(values.count(), "sample") + ", " + count(reading.failed()) + " failed and excluded"
                + (reading.abandoned() == 0 ? "" : ", " + count(reading.abandoned()) + " closed by the client")
                + ". Mean " + millis(values.mean()) + ", p50 " + millis(values.percentile(0.5)) + ", p99 "
                + millis(values.percentile(0.99)) + ".";
    }

    private static String assumed(PlanAnswer answer) {
        PlanRequest question = answer.question();
        List<String> parts = new ArrayList<>();
        parts.add(count(question.workers(), "worker")
                + (question.groups().size() == 1
                        ? ""
                        : question.groups().stream()
                                .map(group -> count(group.count()))
                                .collect(joining(" + ", " (", ", by file)")))
                + " of " + count(question.slots(), "slot") + " at " + number(question.ratePerSecond()) + " jobs/s, "
                + VerdictPhrases.percent(question.utilisation()) + " busy");
        if (question.need() > 1) {
            parts.add("a job needs " + question.need() + " answers");
        }
        parts.add(
                switch (question.cancellation().reach()) {
                    case RUNNING ->
                        "a cancel stops a running copy"
                                + (question.cancellation().delayNanos() > 0
                                        ? " after "
                                                + millis((double)
                                                        question.cancellation().delayNanos())
                                        : "");
                    case QUEUED -> "a copy that has started runs to its end";
                    case NONE -> "no copy can be cancelled";
                });
        if (Double.isFinite(question.budget())) {
            parts.add("extra copies for up to " + VerdictPhrases.percent(question.budget()) + " of jobs");
        }
        return "Assumed" + (answer.isHttp() ? ", for HTTP: " : ": ") + String.join("; ", parts) + ".";
    }

    private static String table(PlanAnswer answer) {
        Plan plan = answer.plan();
        CandidateResult baseline = plan.baseline();
        CandidateResult chosen = plan.recommended();
        LatencyGoal goal = plan.question().goal();
        TextTable<CandidateResult> table = new TextTable<>(plan.shortList())
                .left("policy", row -> row.candidate().label());
        BiConsumer<String, Function<CandidateResult, Optional<Double>>> column = (title, figure) -> table.right(
                title,
                row -> figure.apply(row)
                        .map(value -> number(value)
                                + figure.apply(baseline)
                                        .filter(any -> !row.equals(baseline))
                                        .map(before -> " (" + VerdictPhrases.change(before, value) + ")")
                                        .orElse("")));
        column.accept(goal.name() + " ms", row -> goalMillis(row.expected()));
        if (plan.question().identicalShare().isPresent()) {
            column.accept("if luck", row -> goalMillis(row.independent()));
        }
        column.accept("if slow everywhere", row -> goalMillis(row.identical()));
        column.accept(
                goal.share().isPresent() ? "mean ms" : "p99 ms",
                row -> row.expected()
                        .latency()
                        .flatMap(run -> run.summary().latency())
                        .map(latency ->
                                (goal.share().isPresent() ? latency.mean() : latency.p99()).value() / Nanos.PER_MILLI));
        column.accept("cost ms", row -> row.expected().latency().map(run -> run.costNanos() / Nanos.PER_MILLI));
        column.accept("capacity jobs/s", row -> Optional.of(row.expected().capacityPerSecond()));
        return table.left("", row -> note(row, chosen)).text();
    }

    private static Optional<Double> goalMillis(SimulatedPerformance performance) {
        return performance.latency().map(run -> run.goalNanos() / Nanos.PER_MILLI);
    }

    private static String note(CandidateResult row, CandidateResult chosen) {
        if (row.expected().latency().isEmpty()) {
            return "overloaded";
        }
        return row.equals(chosen)
                ? "recommended"
                : row.breach().map(limit -> "over " + PlanVerdict.flag(limit)).orElse("");
    }

    private static String beside(PlanAnswer answer) {
        Plan plan = answer.plan();
        String baseline = plan.baseline()
                .expected()
                .latency()
                .flatMap(run -> run.summary().latency())
                .map(latency -> ", and the simulated p99 without replication "
                        + millis(latency.p99().value()))
                .orElse("");
        // A column that has no figure at all is left out.
        boolean dashes = Stream.<Function<CandidateResult, SimulatedPerformance>>of(
                        CandidateResult::expected, CandidateResult::identical)
                .anyMatch(column -> plan.shortList().stream()
                                .map(row -> column.apply(row).latency().isPresent())
                                .distinct()
                                .count()
                        > 1);
        return wrap("The file's p99 is " + millis(answer.logs().pooled().percentile(0.99)) + baseline
                + ". The table has the best of each kind among "
                + plan.evaluations().size() + " policies, on the same "
                + count(plan.question().jobs(), "job") + "."
                + (dashes ? " A dash: it cannot carry the rate." : "")
                + (plan.question().cancellation().reach() == CancelReach.RUNNING
                        ? ""
                        : " The rules from theory (JSW, upfront) count on cancels that stop running copies."));
    }

    private static String wrap(String paragraph) {
        return LINE.matcher(TextTable.printable(paragraph)).replaceAll("$1\n");
    }
}
