package dev.hedgerow.lab.plan.output;

import static dev.hedgerow.lab.plan.output.VerdictPhrases.count;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.millis;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.percent;
import static java.util.stream.Collectors.joining;

import dev.hedgerow.lab.plan.LatencyGoal;
import dev.hedgerow.lab.plan.PlanRequest;
import dev.hedgerow.lab.plan.input.PlanInputs;
import dev.hedgerow.lab.samples.ParsedLog;
import dev.hedgerow.lab.samples.RolloutTrial;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The ways in which the files may mislead. */
final class PlanWarnings {
    private static final double STRONG_CORRELATION = 0.3;
    private static final double MANY_FAILURES = 0.01;
    private static final double MANY_UNSAFE = 0.05;

    /** Figures that differ by this factor are not of the same system. */
    private static final double UNLIKE = 1.5;

    private static final Pattern UNSAFE_METHOD = Pattern.compile("(POST|PUT|PATCH|DELETE) .*");

    private PlanWarnings() {}

    static List<String> of(PlanAnswer answer) {
        List<PlanInputs.Log> files = answer.logs().files();
        List<String> warnings = new ArrayList<>();
        for (PlanInputs.Log log : files) {
            ParsedLog reading = log.reading();
            Stream.concat(
                            Stream.of(
                                    correlation(reading),
                                    endpoints(reading, answer),
                                    failures(reading),
                                    abandoned(reading),
                                    unsafe(reading)),
                            reading.notes().stream())
                    .filter(text -> !text.isEmpty())
                    .forEach(text -> warnings.add(files.size() == 1 ? text : log.name() + ": " + text));
        }
        Stream.of(samples(answer), pooling(answer), pairs(answer), baseline(answer), costLimit(answer))
                .filter(text -> !text.isEmpty())
                .forEach(warnings::add);
        return warnings;
    }

    /** What in the files themselves speaks against slowness being luck. */
    static List<String> doubts(PlanInputs logs) {
        List<String> doubts = new ArrayList<>();
        List<ParsedLog> readings =
                logs.files().stream().map(PlanInputs.Log::reading).toList();
        if (readings.stream().anyMatch(PlanWarnings::isCorrelated)) {
            doubts.add("slow requests come in runs");
        }
        // An endpoint that is both slow and frequent enough to shape the tail.
        if (readings.stream()
                .anyMatch(reading -> reading.endpoints().stream()
                        .anyMatch(each -> each.mean()
                                        > UNLIKE * reading.values().mean()
                                && each.count()
                                        >= Math.max(10, 0.005 * reading.values().count())))) {
            doubts.add("some endpoints are much slower than others");
        }
        return doubts;
    }

    private static boolean isCorrelated(ParsedLog reading) {
        return reading.correlation().orElse(0)
                > Math.max(
                        STRONG_CORRELATION,
                        3 / Math.sqrt((double) reading.values().count()));
    }

    private static String correlation(ParsedLog reading) {
        if (!isCorrelated(reading)) {
            return "";
        }
        return String.format(
                        Locale.ROOT,
                        "Consecutive values are strongly correlated (%.2f). ",
                        reading.correlation().orElseThrow())
                + "They probably include queueing, or slow spells that all workers share. Taking them as independent service times overstates what a second copy gains. Measure at a low load if you can.";
    }

    private static String endpoints(ParsedLog reading, PlanAnswer answer) {
        List<ParsedLog.Endpoint> endpoints = reading.endpoints();
        if (endpoints.size() < 2 || endpoints.get(1).count() == 0) {
            return "";
        }
        ParsedLog.Endpoint slowest = endpoints.stream()
                .max(Comparator.comparingDouble(
                        each -> (each.mean() - reading.values().mean()) * each.count()))
                .orElseThrow();
        String named = Stream.of(endpoints.get(0), endpoints.get(1), slowest)
                .distinct()
                .map(each -> each.name() + " (" + count(each.count()) + ", mean " + millis(each.mean()) + ")")
                .collect(joining("; "));
        return count(endpoints.size(), "endpoint") + " are mixed" + (endpoints.size() > 3 ? ", among them " : ": ")
                + named + ". "
                + (answer.logs().pairing().isPresent()
                        ? ""
                        : "A slow endpoint is slow on every worker, so a mix overstates the gain. ")
                + "Plan for one, as in --filter "
                + VerdictPhrases.quoted(endpoints.get(0).name()) + ".";
    }

    private static String failures(ParsedLog reading) {
        double share = (double) reading.failed() / requests(reading);
        return share < MANY_FAILURES
                ? ""
                : count(reading.failed()) + " of " + count(requests(reading)) + " requests failed (" + percent(share)
                        + ") and are excluded. If they were timeouts, the real tail is longer than the file shows.";
    }

    private static String abandoned(ParsedLog reading) {
        return reading.abandoned() == 0
                ? ""
                : "Clients gave up on " + count(reading.abandoned(), "request")
                        + " (status 499), counted apart from the failures. Those are often the slowest, so the real tail may be longer.";
    }

    private static String unsafe(ParsedLog reading) {
        double share = reading.endpoints().stream()
                        .filter(each -> UNSAFE_METHOD.matcher(each.name()).matches())
                        .mapToDouble(ParsedLog.Endpoint::count)
                        .sum()
                / reading.values().count();
        return share < MANY_UNSAFE
                ? ""
                : percent(share)
                        + " of the requests are POST, PUT, PATCH or DELETE. The plan replicates them all, but the dispatcher sends each once unless http.routes says otherwise.";
    }

    private static String samples(PlanAnswer answer) {
        LatencyGoal goal = answer.question().goal();
        long fewest = answer.question().fewestSamples();
        return fewest >= goal.samplesNeeded()
                ? ""
                : "Too few samples for " + answer.goalName() + ": with "
                        + count(fewest) + ", it hangs on a handful of slow requests. Record at least "
                        + count(goal.samplesNeeded()) + ".";
    }

    private static String pooling(PlanAnswer answer) {
        DoubleSummaryStatistics means = answer.logs().files().stream()
                .mapToDouble(log -> log.reading().values().mean())
                .summaryStatistics();
        return answer.question().groups().size() > 1 || means.getMax() < UNLIKE * means.getMin()
                ? ""
                : "The files were pooled, but their means range from " + millis(means.getMin()) + " to "
                        + millis(means.getMax())
                        + ". If they are of unequal workers, give --workers a count for each file, with commas between.";
    }

    private static String pairs(PlanAnswer answer) {
        PlanInputs logs = answer.logs();
        long pairs = logs.sum(
                reading -> reading.trial().map(trial -> trial.pairs().size()).orElse(0));
        boolean wasTrial = pairs > 0 || logs.trial(RolloutTrial::control).isPresent();
        return logs.pairing().isPresent() || !wasTrial
                ? ""
                : "The log has " + count(pairs, "pair")
                        + " of copies, and too few slow ones among them to tell whether a slow request is slow again. Let the trial run longer, or raise its rollout.";
    }

    private static String baseline(PlanAnswer answer) {
        PlanRequest question = answer.question();
        double fileNanos = answer.logs().pooled().percentile(0.99);
        return answer.plan()
                .baseline()
                .expected()
                .latency()
                .map(run -> run.summary().latency().orElseThrow().p99().value())
                .filter(nanos -> nanos > UNLIKE * fileNanos
                        && question.need() == 1
                        && question.groups().size() == 1)
                .map(nanos -> "The simulated p99 without replication, " + millis(nanos) + ", is far above the file's "
                        + millis(fileNanos)
                        + ", because jobs wait for a slot. If the file was recorded at this rate, its times hold that wait already: "
                        + (answer.slotsGiven() ? "raise" : "give") + " --slots.")
                .orElse("");
    }

    private static String costLimit(PlanAnswer answer) {
        PlanRequest.CostLimit limit = answer.question().costLimit();
        return answer.plan()
                .recommended()
                .expected()
                .latency()
                .filter(run -> !answer.plan().recommended().candidate().replicates()
                        && limit.value() < (limit.relative() ? 1 : run.costNanos()))
                .map(run -> "Even without replication a job costs " + millis(run.costNanos())
                        + ", which is over --max-cost.")
                .orElse("");
    }

    private static long requests(ParsedLog reading) {
        return reading.values().count() + reading.failed() + reading.abandoned();
    }
}
