package dev.hedgerow.lab.plan.output;

import static dev.hedgerow.lab.result.ResultJson.figure;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.lab.plan.Candidate;
import dev.hedgerow.lab.plan.CandidateResult;
import dev.hedgerow.lab.plan.Plan;
import dev.hedgerow.lab.plan.SimulatedPerformance;
import dev.hedgerow.lab.plan.input.PlanInputs;
import dev.hedgerow.lab.result.ResultJson;
import dev.hedgerow.lab.samples.FileLayout;
import dev.hedgerow.lab.samples.ParsedLog;
import dev.hedgerow.lab.samples.SortedSamples;
import java.math.BigDecimal;
import java.util.Locale;

/** The JSON document of {@code docs/planning.md}. Outside scripts and the report rely on its names. */
public final class PlanJson {
    private static final int FORMAT = 1;
    private static final ObjectMapper JSON = new ObjectMapper();

    private PlanJson() {}

    public static ObjectNode document(PlanAnswer answer, String version) {
        PlanVerdict verdict = new PlanVerdict(answer);
        Plan plan = answer.plan();
        ObjectNode document = JSON.createObjectNode()
                .put("format", FORMAT)
                .put("version", version)
                .put("command", "plan")
                .put("goal", plan.question().goal().name())
                .put("decision", word(verdict.decision()));
        verdict.paragraphs().forEach(document.putArray("verdict")::add);
        write(answer.logs(), document.putObject("samples"));
        answer.logs()
                .pairing()
                .ifPresent(pairing -> document.putObject("trial")
                        .put("pairs", pairing.pairs())
                        .put("slow_everywhere_share", figure(pairing.identicalShare()))
                        .put("slow_everywhere_share_ci95", figure(pairing.ci95())));
        PlanWarnings.of(answer).forEach(document.putArray("warnings")::add);
        write(plan.baseline(), document.putObject("baseline"));
        write(plan.recommended(), document.putObject("recommended"));
        ArrayNode candidates = document.putArray("candidates");
        plan.evaluations().forEach(evaluation -> write(evaluation, candidates.addObject()));
        return document.put("scenario_text", PlanScenario.text(answer));
    }

    private static void write(PlanInputs logs, ObjectNode node) {
        write(logs.pooled(), logs.sum(ParsedLog::failed), logs.sum(ParsedLog::abandoned), node);
        ArrayNode files = node.putArray("files");
        for (PlanInputs.Log log : logs.files()) {
            ParsedLog reading = log.reading();
            FileLayout layout = reading.layout();
            ObjectNode file = files.addObject()
                    .put("name", log.name())
                    .put("format", layout.format())
                    .put("column", layout.column());
            if (layout.unit() != null) {
                file.put("unit", layout.unit().symbol());
            }
            write(reading.values(), reading.failed(), reading.abandoned(), file);
            reading.correlation().ifPresent(correlation -> file.put("correlation", figure(correlation)));
        }
    }

    private static void write(SortedSamples values, long failed, long abandoned, ObjectNode node) {
        node.put("count", values.count())
                .put("excluded", failed)
                .put("client_closed", abandoned)
                .put("mean_ms", millis(values.mean()))
                .put("p50_ms", millis(values.percentile(0.5)))
                .put("p99_ms", millis(values.percentile(0.99)));
    }

    private static void write(CandidateResult evaluation, ObjectNode node) {
        Candidate candidate = evaluation.candidate();
        node.put("label", candidate.label()).put("kind", word(candidate.kind()));
        node.set("policy", JSON.valueToTree(candidate.keys()));
        evaluation.breach().ifPresent(limit -> node.put("over_limit", word(limit)));
        write(evaluation.expected(), node);
        write(evaluation.independent(), node.putObject("if_independent"));
        write(evaluation.identical(), node.putObject("if_slow_everywhere"));
    }

    private static void write(SimulatedPerformance performance, ObjectNode node) {
        performance.latency().ifPresent(latency -> node.put("goal_ms", millis(latency.goalNanos())));
        ObjectNode simulated = node.putObject("simulated");
        performance.latency().ifPresent(latency -> ResultJson.write(latency.summary(), simulated));
        simulated
                .put("capacity_per_s", figure(performance.capacityPerSecond()))
                .put("stable", performance.latency().isPresent());
    }

    private static BigDecimal millis(double nanos) {
        return figure(nanos / Nanos.PER_MILLI);
    }

    private static String word(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT);
    }
}
