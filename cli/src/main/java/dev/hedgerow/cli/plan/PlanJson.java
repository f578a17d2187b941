package dev.hedgerow.cli.plan;

import static dev.hedgerow.cli.result.ResultJson.figure;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.cli.result.ResultJson;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.lab.plan.Candidate;
import dev.hedgerow.lab.plan.Evaluation;
import dev.hedgerow.lab.plan.Performance;
import dev.hedgerow.lab.plan.Plan;
import dev.hedgerow.lab.samples.Layout;
import dev.hedgerow.lab.samples.Reading;
import dev.hedgerow.lab.samples.Values;
import java.math.BigDecimal;
import java.util.Locale;

/** The JSON document of {@code docs/planning.md}. Outside scripts and the report rely on its names. */
public final class PlanJson {
    private static final int FORMAT = 1;
    private static final ObjectMapper JSON = new ObjectMapper();

    private PlanJson() {}

    public static ObjectNode document(Answer answer, String version) {
        Verdict verdict = new Verdict(answer);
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
        Warnings.of(answer).forEach(document.putArray("warnings")::add);
        write(plan.baseline(), document.putObject("baseline"));
        write(plan.recommended(), document.putObject("recommended"));
        ArrayNode candidates = document.putArray("candidates");
        plan.evaluations().forEach(evaluation -> write(evaluation, candidates.addObject()));
        return document.put("scenario_text", PlanScenario.text(answer));
    }

    private static void write(Logs logs, ObjectNode node) {
        write(logs.pooled(), logs.sum(Reading::failed), logs.sum(Reading::abandoned), node);
        ArrayNode files = node.putArray("files");
        for (Logs.Log log : logs.files()) {
            Reading reading = log.reading();
            Layout layout = reading.layout();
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

    private static void write(Values values, long failed, long abandoned, ObjectNode node) {
        node.put("count", values.count())
                .put("excluded", failed)
                .put("client_closed", abandoned)
                .put("mean_ms", millis(values.mean()))
                .put("p50_ms", millis(values.percentile(0.5)))
                .put("p99_ms", millis(values.percentile(0.99)));
    }

    private static void write(Evaluation evaluation, ObjectNode node) {
        Candidate candidate = evaluation.candidate();
        node.put("label", candidate.label()).put("kind", word(candidate.kind()));
        node.set("policy", JSON.valueToTree(candidate.keys()));
        evaluation.breach().ifPresent(limit -> node.put("over_limit", word(limit)));
        write(evaluation.expected(), node);
        write(evaluation.independent(), node.putObject("if_independent"));
        write(evaluation.identical(), node.putObject("if_slow_everywhere"));
    }

    private static void write(Performance performance, ObjectNode node) {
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
