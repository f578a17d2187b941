package dev.hedgerow.lab.plan.output;

import static dev.hedgerow.lab.result.ResultJson.rounded;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.queue.SpellKind;
import dev.hedgerow.lab.plan.Candidate;
import dev.hedgerow.lab.plan.CandidateResult;
import dev.hedgerow.lab.plan.Plan;
import dev.hedgerow.lab.plan.SimulatedPerformance;
import dev.hedgerow.lab.plan.input.PlanInputs;
import dev.hedgerow.lab.plan.spells.SpellFindings;
import dev.hedgerow.lab.plan.spells.SpellPattern;
import dev.hedgerow.lab.result.ResultJson;
import dev.hedgerow.lab.samples.FileLayout;
import dev.hedgerow.lab.samples.ParsedLog;
import dev.hedgerow.lab.samples.SortedSamples;
import java.math.BigDecimal;
import java.util.Locale;

/**
 * Writes a plan as the JSON document that {@code docs/reference/plan.md} describes. Users' scripts and the HTML report rely
 * on its field names.
 */
public final class PlanJson {
    private static final int FORMAT_VERSION = 1;
    private static final ObjectMapper JSON = new ObjectMapper();

    private PlanJson() {}

    public static ObjectNode document(PlanAnswer answer, String version) {
        PlanVerdict verdict = new PlanVerdict(answer);
        Plan plan = answer.plan();
        ObjectNode document = JSON.createObjectNode()
                .put("format", FORMAT_VERSION)
                .put("version", version)
                .put("command", "plan")
                .put("goal", plan.request().goal().name())
                .put("decision", lowerCaseName(verdict.decision()));
        verdict.paragraphs().forEach(document.putArray("verdict")::add);
        write(answer.inputs(), document.putObject("samples"));
        answer.inputs()
                .copyCorrelation()
                .ifPresent(copyCorrelation -> document.putObject("trial")
                        .put("pairs", copyCorrelation.pairs())
                        .put("slow_everywhere_share", rounded(copyCorrelation.identicalShare()))
                        .put("slow_everywhere_share_ci95", rounded(copyCorrelation.ci95())));
        plan.request().spells().ifPresent(findings -> write(findings, document.putObject("spells")));
        PlanWarnings.of(answer).forEach(document.putArray("warnings")::add);
        write(plan.baseline(), document.putObject("baseline"));
        write(plan.recommended(), document.putObject("recommended"));
        ArrayNode candidates = document.putArray("candidates");
        plan.results().forEach(result -> write(result, candidates.addObject()));
        document.put("protocol", lowerCaseName(answer.protocol()));
        writeText(answer, verdict, document.putObject("text"));
        return document.put("scenario_text", PlanScenario.text(answer));
    }

    /** Adds the rest of what the terminal shows, so that the report can say the same in the same words. */
    private static void writeText(PlanAnswer answer, PlanVerdict verdict, ObjectNode node) {
        ArrayNode read = node.putArray("read");
        answer.inputs().files().forEach(input -> read.add(PlanText.describeFile(input)));
        node.put("assumed", PlanText.describeAssumptions(answer));
        if (verdict.hasTable()) {
            node.set("table", JSON.valueToTree(PlanText.table(answer).cells()));
            node.put("table_caption", PlanText.tableCaption(answer));
        }
    }

    private static void write(PlanInputs inputs, ObjectNode node) {
        write(inputs.pooled(), inputs.sum(ParsedLog::failed), inputs.sum(ParsedLog::abandoned), node);
        ArrayNode files = node.putArray("files");
        for (PlanInputs.InputFile input : inputs.files()) {
            ParsedLog parsed = input.parsed();
            FileLayout layout = parsed.layout();
            ObjectNode file = files.addObject()
                    .put("name", input.name())
                    .put("format", layout.format())
                    .put("column", layout.column());
            if (layout.unit() != null) {
                file.put("unit", layout.unit().symbol());
            }
            write(parsed.values(), parsed.failed(), parsed.abandoned(), file);
            parsed.correlation().ifPresent(correlation -> file.put("correlation", rounded(correlation)));
        }
    }

    private static void write(SortedSamples values, long failed, long abandoned, ObjectNode node) {
        node.put("count", values.count())
                .put("excluded", failed)
                .put("client_closed", abandoned)
                .put("mean_ms", millis(values.mean()))
                .put("p50_ms", millis(values.percentile(0.5)))
                .put("p99_ms", millis(values.percentile(0.99)))
                .put("p999_ms", millis(values.percentile(0.999)));
    }

    private static void write(SpellFindings findings, ObjectNode node) {
        node.put("share_in_spells", rounded(findings.shareInSpells()))
                .put("share_in_shared_slowdowns", rounded(findings.sharedShare()));
        ArrayNode kinds = node.putArray("kinds");
        for (SpellPattern pattern : findings.patterns()) {
            SpellKind kind = pattern.kind();
            kinds.addObject()
                    .put("seen", pattern.seen())
                    .put("speed", rounded(kind.speed()))
                    .put("mean_gap_ms", millis(kind.gap().mean()))
                    .put("mean_length_ms", millis(kind.length().mean()));
        }
    }

    private static void write(CandidateResult result, ObjectNode node) {
        Candidate candidate = result.candidate();
        node.put("label", candidate.label()).put("kind", lowerCaseName(candidate.kind()));
        node.set("policy", JSON.valueToTree(candidate.scenarioKeys()));
        result.exceededLimit().ifPresent(limit -> node.put("over_limit", lowerCaseName(limit)));
        write(result.expected(), node);
        write(result.independent(), node.putObject("if_independent"));
        write(result.identical(), node.putObject("if_slow_everywhere"));
    }

    private static void write(SimulatedPerformance performance, ObjectNode node) {
        performance.latency().ifPresent(latency -> node.put("goal_ms", millis(latency.goalNanos())));
        ObjectNode simulated = node.putObject("simulated");
        performance.latency().ifPresent(latency -> ResultJson.write(latency.summary(), simulated));
        simulated
                .put("capacity_per_s", rounded(performance.capacityPerSecond()))
                .put("stable", performance.latency().isPresent());
        performance
                .latency()
                .filter(latency -> !latency.scenarioSummary().equals(latency.summary()))
                .ifPresent(latency ->
                        ResultJson.write(latency.scenarioSummary(), node.putObject("without_shared_slowdowns")));
    }

    private static BigDecimal millis(double nanos) {
        return rounded(nanos / Nanos.PER_MILLI);
    }

    private static String lowerCaseName(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT);
    }
}
