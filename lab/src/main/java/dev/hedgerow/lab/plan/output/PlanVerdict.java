package dev.hedgerow.lab.plan.output;

import static dev.hedgerow.lab.plan.output.VerdictPhrases.change;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.count;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.millis;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.number;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.percent;

import dev.hedgerow.core.result.RunSummary;
import dev.hedgerow.lab.plan.CandidateResult;
import dev.hedgerow.lab.plan.LatencyGoal;
import dev.hedgerow.lab.plan.Plan;
import dev.hedgerow.lab.plan.PlanRequest;
import dev.hedgerow.lab.plan.SimulatedPerformance;
import dev.hedgerow.lab.samples.RolloutTrial;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Decides what a plan advises, and explains that in plain words, with a paragraph for each point. */
final class PlanVerdict {
    /** The utilisation that the advised number of workers aims for. Above it, queueing makes much of the latency. */
    private static final double HEALTHY_UTILISATION = 0.75;

    /** The verdict in one word, which the JSON gives to scripts. */
    enum Decision {
        REPLICATE,
        DO_NOT_REPLICATE,
        MORE_WORKERS,
        GIVE_SLOTS,
        TOO_FEW_SAMPLES
    }

    private final PlanAnswer answer;
    private final Plan plan;
    private final PlanRequest request;
    private final CandidateResult baseline;
    private final CandidateResult chosen;
    private final String goalName;

    PlanVerdict(PlanAnswer answer) {
        this.answer = answer;
        plan = answer.plan();
        request = plan.request();
        baseline = plan.baseline();
        chosen = plan.recommended();
        goalName = answer.goalName();
    }

    Decision decision() {
        if (!request.hasEnoughSamples()) {
            return Decision.TOO_FEW_SAMPLES;
        } else if (answer.needsSlots()) {
            return Decision.GIVE_SLOTS;
        } else if (chosen.candidate().replicates()) {
            return Decision.REPLICATE;
        }
        return isOverloaded() ? Decision.MORE_WORKERS : Decision.DO_NOT_REPLICATE;
    }

    /** Whether the plan ends in a policy to use, which may be that of no replication. */
    boolean recommendsPolicy() {
        return decision() == Decision.REPLICATE || decision() == Decision.DO_NOT_REPLICATE;
    }

    /** Whether the candidates' figures mean enough to be shown. */
    boolean hasTable() {
        return recommendsPolicy() || decision() == Decision.MORE_WORKERS;
    }

    List<String> paragraphs() {
        Stream<String> paragraphs = switch (decision()) {
            case TOO_FEW_SAMPLES -> Stream.of(tooFewSamples());
            case GIVE_SLOTS -> Stream.of(askForSlots());
            case MORE_WORKERS ->
                Stream.of("You need more workers. " + describeOverload()
                        + " No policy that was tried carries that rate. " + workersAdvice());
            case DO_NOT_REPLICATE ->
                Stream.of(
                        "Do not replicate. " + whyNotReplicate(),
                        gainAtOtherGoal(),
                        SpellVerdict.ownSpells(answer),
                        SpellVerdict.sharedSlowdowns(answer),
                        describeTrial(),
                        highUtilisationAdvice());
            case REPLICATE ->
                Stream.of(
                        describeGain(),
                        gainAtOtherGoal(),
                        SpellVerdict.ownSpells(answer),
                        SpellVerdict.sharedSlowdowns(answer),
                        describeTrial(),
                        luckCaveat(),
                        whyNotTheBest());
        };
        return paragraphs.filter(text -> !text.isEmpty()).toList();
    }

    private boolean isOverloaded() {
        return baseline.expected().latency().isEmpty();
    }

    private String tooFewSamples() {
        return "Too few samples to plan from: " + count(request.fewestSamples()) + ". Record at least "
                + count(request.goal().samplesNeeded()) + " requests, and ask again.";
    }

    /** Returns how many slots are busy on average, by Little's law. */
    private double busySlots() {
        return request.utilisation() * request.workers() * request.slots();
    }

    private String askForSlots() {
        return "Say how many requests a worker serves at once, with --slots. At " + number(request.ratePerSecond())
                + " jobs/s, these latencies mean that about " + number(busySlots())
                + " are in progress at any time, and one for each worker was assumed, "
                + count(request.workers()) + " in all. "
                + answer.inventedQueue()
                        .map(queue -> "Jobs then wait for a slot, so the simulated "
                                + queue.figure().name()
                                + " without replication, " + millis(queue.simulatedNanos())
                                + ", is far above the file's " + millis(queue.fileNanos())
                                + ", and a gain on it would mean little.")
                        .orElseGet(() -> "If your workers carry this rate today, they have "
                                + count((long) (busySlots() / request.workers() / 0.99) + 1) + " slots or more each.")
                + " If they really serve one at a time, give --slots 1.";
    }

    private String describeOverload() {
        return "Without replication these workers carry "
                + number(baseline.expected().capacityPerSecond()) + " jobs/s at most, and you ask for "
                + number(request.ratePerSecond()) + ".";
    }

    private String workersAdvice() {
        long workers = (long) Math.ceil(request.workers() * request.utilisation() / HEALTHY_UTILISATION);
        return "With " + count(workers, "worker") + " they would be at most " + percent(HEALTHY_UTILISATION) + " busy.";
    }

    private String whyNotReplicate() {
        if (request.maxCopies() == request.need()) {
            return request.workers() == request.need()
                    ? "There is no other worker for another copy to go to."
                    : "--max-copies allows no more copies than a job needs.";
        }
        double baselineNanos = baseline.expected().goalNanos();
        CandidateResult best = plan.best().orElse(baseline);
        String finding = plan.gain(best) >= 0.005
                ? "The best policy that was tried (" + best.candidate().label() + ") takes " + goalName + " from "
                        + millis(baselineNanos) + " to "
                        + millis(best.expected().goalNanos())
                        + drawback(best)
                : "No policy that was tried lowers " + goalName + " from its " + millis(baselineNanos) + ".";
        return finding + gainBeyondLimits(baseline);
    }

    private String drawback(CandidateResult best) {
        if (plan.gain(best) < Plan.MIN_WORTHWHILE_GAIN) {
            return ", which is too little to be worth it.";
        }
        return plan.isWorthwhile(best)
                ? ", but only if slowness is luck. If a slow request is slow on every worker, "
                        + outcomeIfSlowEverywhere(best) + "."
                : ", which is within the noise.";
    }

    /** Says what would become of a candidate if slow jobs were slow on every worker. */
    private String outcomeIfSlowEverywhere(CandidateResult result) {
        double beforeNanos = baseline.identical().goalNanos();
        double afterNanos = result.identical().goalNanos();
        return Double.isInfinite(afterNanos)
                ? "this policy cannot carry the rate, and queues grow without end"
                : goalName + " would be " + millis(afterNanos)
                        + (Double.isInfinite(beforeNanos) ? "" : " (" + change(beforeNanos, afterNanos) + ")");
    }

    private String highUtilisationAdvice() {
        if (request.utilisation() <= HEALTHY_UTILISATION) {
            return "";
        }
        return "The workers are " + percent(request.utilisation())
                + " busy, so jobs wait for them and copies find no room. "
                + (answer.slotsGiven()
                        ? "More workers would help. " + workersAdvice()
                        : "That is with one request at a time for each; if they serve more, give --slots.");
    }

    private String describeGain() {
        SimulatedPerformance after = chosen.expected();
        SimulatedPerformance before = baseline.expected();
        boolean confident = plan.isSafe(chosen) && evidenceAgainstLuck().isEmpty();
        String advice = (confident
                        ? "Replicate, with "
                        : "Replication may help, but try it before you rely on it. The best choice is ")
                + quotedLabel(chosen) + ". ";
        if (isOverloaded()) {
            return advice + describeOverload() + " This policy raises that to " + number(after.capacityPerSecond())
                    + ", with " + goalName + " at " + millis(after.goalNanos()) + ".";
        }
        return advice + "It takes " + goalName + describeChange(before.goalNanos(), after.goalNanos())
                + changeOfOtherTail(before, after) + ". Worker time for a job changes by "
                + change(
                        before.latency().orElseThrow().costNanos(),
                        after.latency().orElseThrow().costNanos())
                + ", and capacity by " + change(before.capacityPerSecond(), after.capacityPerSecond()) + ".";
    }

    private static String describeChange(double beforeNanos, double afterNanos) {
        return " from " + millis(beforeNanos) + " to " + millis(afterNanos) + " (" + change(beforeNanos, afterNanos)
                + ")";
    }

    /** Gives p99.9 beside a goal of p99, and the other way round. It is empty for any other goal. */
    private String changeOfOtherTail(SimulatedPerformance before, SimulatedPerformance after) {
        RunSummary.Latency from = before.latency().orElseThrow().figures();
        RunSummary.Latency to = after.latency().orElseThrow().figures();
        if (request.goal().share().equals(LatencyGoal.P99.share())) {
            return ", and p99.9" + describeChange(from.p999().value(), to.p999().value());
        }
        return request.goal().share().equals(LatencyGoal.P999.share())
                ? ", and p99" + describeChange(from.p99().value(), to.p99().value())
                : "";
    }

    /** Says that the planner took p99.9 as its goal, or else that a plan for it would gain much more there. */
    private String gainAtOtherGoal() {
        if (answer.otherPlan().isEmpty()) {
            return "";
        } else if (request.goal().equals(LatencyGoal.P999)) {
            return "Far more is to be gained at p99.9 than at p99, so that was taken as the goal. --goal p99 plans for p99 alone.";
        }
        return answer.otherPlan()
                .filter(plan::missesGainOf)
                .map(Plan::recommended)
                .map(other -> "With --goal p99.9 the choice is " + quotedLabel(other) + ", which brings p99.9 to "
                        + millis(other.expected().goalNanos()) + " and p99 to "
                        + millis(other.expected()
                                .latency()
                                .orElseThrow()
                                .figures()
                                .p99()
                                .value()) + ".")
                .orElse("");
    }

    /** Warns that the gain assumes that slowness is luck. It is empty if a trial has measured that. */
    private String luckCaveat() {
        if (answer.inputs().copyCorrelation().isPresent()) {
            return "";
        }
        return (SpellVerdict.hasOwnSpells(answer)
                        ? "A copy escapes a spell unless its own request causes it, as a heavy one does on an event loop. Whether the other slow requests are luck, the file cannot show. If those are slow on every worker, "
                        : "The gain holds if slowness is luck, such as a pause or a cold cache, and the file cannot show that. If a slow request is slow on every worker, ")
                + outcomeIfSlowEverywhere(chosen) + ". "
                + (evidenceAgainstLuck().isEmpty()
                        ? ""
                        : "The gain may be smaller, since in this file " + String.join(" and ", evidenceAgainstLuck())
                                + ". ")
                + (answer.isForBackends()
                        ? "To find out, run it on a part of the traffic (rollout: 10%) with an access log, and plan from that log."
                        : "To find out, run it on a part of the traffic (rollout: 10%) and compare with the control group.");
    }

    private List<String> evidenceAgainstLuck() {
        return answer.inputs().copyCorrelation().isPresent() ? List.of() : PlanWarnings.evidenceAgainstLuck(answer);
    }

    private static String quotedLabel(CandidateResult result) {
        return "'" + result.candidate().label() + "'";
    }

    /** Reports what a trial in the files measured. It is empty if they hold none. */
    private String describeTrial() {
        String pairs = answer.inputs()
                .copyCorrelation()
                .map(copyCorrelation -> "This rests on the log's " + count(copyCorrelation.pairs(), "pair")
                        + " of copies. Second copies saved " + percent(1 - copyCorrelation.identicalShare())
                        + " (±" + percent(copyCorrelation.ci95())
                        + ") of the time that they would if slowness were pure luck, so "
                        + percent(copyCorrelation.identicalShare())
                        + " of jobs are simulated as equally slow on every worker. ")
                .orElse("");
        String groups = answer.inputs()
                .trialLatencies(RolloutTrial::policy)
                .flatMap(policy -> answer.inputs()
                        .trialLatencies(RolloutTrial::control)
                        .map(control -> "In the trial itself, " + goalName + " was "
                                + millis(request.goal().valueIn(policy)) + " over " + count(policy.count(), "job")
                                + " under its policy, and "
                                + millis(request.goal().valueIn(control)) + " over " + count(control.count())
                                + " in the control group."))
                .orElse("");
        return (pairs + groups).strip();
    }

    /** Explains why the candidate with the lowest figure is not the recommended one, if it is not. */
    private String whyNotTheBest() {
        CandidateResult best = plan.best().orElse(chosen);
        String why = best.expected().goalNanos() > 0.99 * chosen.expected().goalNanos()
                ? ""
                : quotedLabel(best) + " reaches "
                        + millis(best.expected().goalNanos()) + ", but "
                        + (best.identical().goalNanos()
                                                > 1.1 * chosen.identical().goalNanos()
                                        && !plan.isSafe(best)
                                ? "does worse if slow requests are slow everywhere."
                                : "that is too close to be worth a policy that needs more tuning.");
        return (why + gainBeyondLimits(chosen)).strip();
    }

    /** Names a candidate that would do clearly better than {@code allowed} without one of the user's limits. */
    private String gainBeyondLimits(CandidateResult allowed) {
        return plan.results().stream()
                .filter(each -> each.exceededLimit().isPresent()
                        && each.expected().goalNanos()
                                < (1 - Plan.MIN_WORTHWHILE_GAIN)
                                        * allowed.expected().goalNanos())
                .min(Comparator.comparingDouble(each -> each.expected().goalNanos()))
                .map(each -> " Without " + flag(each.exceededLimit().orElseThrow()) + ", " + quotedLabel(each)
                        + " would reach " + millis(each.expected().goalNanos()) + ".")
                .orElse("");
    }

    /** Returns the flag that sets a limit. */
    static String flag(CandidateResult.Limit limit) {
        return limit == CandidateResult.Limit.COST ? "--max-cost" : "--max-copies";
    }
}
