package dev.hedgerow.lab.plan.output;

import static dev.hedgerow.lab.plan.output.VerdictPhrases.change;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.count;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.millis;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.number;
import static dev.hedgerow.lab.plan.output.VerdictPhrases.percent;

import dev.hedgerow.lab.plan.CandidateResult;
import dev.hedgerow.lab.plan.Plan;
import dev.hedgerow.lab.plan.PlanRequest;
import dev.hedgerow.lab.plan.SimulatedPerformance;
import dev.hedgerow.lab.samples.RolloutTrial;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** The answer in plain words, a paragraph for each point. */
final class PlanVerdict {
    /** What a count of workers is advised for, and above which waiting makes much of the latency. */
    private static final double HEALTHY_UTILISATION = 0.75;

    /** The answer in a word, for scripts. */
    enum Decision {
        REPLICATE,
        DO_NOT_REPLICATE,
        MORE_WORKERS,
        GIVE_SLOTS,
        TOO_FEW_SAMPLES
    }

    private final PlanAnswer answer;
    private final Plan plan;
    private final PlanRequest question;
    private final CandidateResult baseline;
    private final CandidateResult chosen;
    private final String goal;

    PlanVerdict(PlanAnswer answer) {
        this.answer = answer;
        plan = answer.plan();
        question = plan.question();
        baseline = plan.baseline();
        chosen = plan.recommended();
        goal = answer.goalName();
    }

    Decision decision() {
        if (!question.hasEnoughSamples()) {
            return Decision.TOO_FEW_SAMPLES;
        } else if (chosen.candidate().replicates()) {
            return Decision.REPLICATE;
        } else if (!isOverloaded()) {
            return Decision.DO_NOT_REPLICATE;
        }
        return answer.slotsGiven() ? Decision.MORE_WORKERS : Decision.GIVE_SLOTS;
    }

    List<String> paragraphs() {
        Stream<String> paragraphs = switch (decision()) {
            case TOO_FEW_SAMPLES -> Stream.of(tooFew());
            case GIVE_SLOTS -> Stream.of(askForSlots());
            case MORE_WORKERS ->
                Stream.of("You need more workers. " + overload() + " No policy that was tried carries that rate. "
                        + workersAdvice());
            case DO_NOT_REPLICATE -> Stream.of("Do not replicate. " + whyNot(), trial(), waiting());
            case REPLICATE ->
                Stream.of(
                        gain(),
                        isOverloaded() && !answer.slotsGiven() ? askForSlots() : "",
                        trial(),
                        assumption(),
                        passedOver());
        };
        return paragraphs.filter(text -> !text.isEmpty()).toList();
    }

    private boolean isOverloaded() {
        return baseline.expected().latency().isEmpty();
    }

    private String tooFew() {
        return "Too few samples to plan from: " + count(question.fewestSamples()) + ". Record at least "
                + count(question.goal().samplesNeeded()) + " requests, and ask again.";
    }

    /** By Little's law. */
    private double busySlots() {
        return question.utilisation() * question.workers() * question.slots();
    }

    private String askForSlots() {
        return "Say how many requests a worker serves at once, with --slots. At " + number(question.ratePerSecond())
                + " jobs/s, these latencies mean that about " + number(busySlots())
                + " are in progress at any time, and one for each worker was assumed, "
                + count(question.workers()) + " in all. If your workers carry this rate today, they have "
                + count((long) (busySlots() / question.workers() / 0.99) + 1)
                + " slots or more each. If they really serve one at a time, give --slots 1.";
    }

    private String overload() {
        return "Without replication these workers carry "
                + number(baseline.expected().capacityPerSecond()) + " jobs/s at most, and you ask for "
                + number(question.ratePerSecond()) + ".";
    }

    private String workersAdvice() {
        long workers = (long) Math.ceil(question.workers() * question.utilisation() / HEALTHY_UTILISATION);
        return "With " + count(workers, "worker") + " they would be at most " + percent(HEALTHY_UTILISATION) + " busy.";
    }

    private String whyNot() {
        if (question.mostCopies() == question.need()) {
            return question.workers() == question.need()
                    ? "There is no other worker for another copy to go to."
                    : "--max-copies allows no more copies than a job needs.";
        }
        double now = baseline.expected().goalNanos();
        CandidateResult best = plan.best().orElse(baseline);
        String finding = plan.gain(best) >= 0.005
                ? "The best policy that was tried (" + best.candidate().label() + ") takes " + goal + " from "
                        + millis(now) + " to " + millis(best.expected().goalNanos())
                        + drawback(best)
                : "No policy that was tried lowers " + goal + " from its " + millis(now) + ".";
        return finding + beyondLimits(baseline);
    }

    private String drawback(CandidateResult best) {
        if (plan.gain(best) < Plan.WORTHWHILE) {
            return ", which is too little to be worth it.";
        }
        return plan.isWorthwhile(best)
                ? ", but only if slowness is luck. If a slow request is slow on every worker, " + otherwise(best) + "."
                : ", which is within the noise.";
    }

    /** What becomes of it if slowness is not luck. */
    private String otherwise(CandidateResult evaluation) {
        double before = baseline.identical().goalNanos();
        double after = evaluation.identical().goalNanos();
        return Double.isInfinite(after)
                ? "this policy cannot carry the rate, and queues grow without end"
                : goal + " would be " + millis(after)
                        + (Double.isInfinite(before) ? "" : " (" + change(before, after) + ")");
    }

    private String waiting() {
        if (question.utilisation() <= HEALTHY_UTILISATION) {
            return "";
        }
        return "The workers are " + percent(question.utilisation())
                + " busy, so jobs wait for them and copies find no room. "
                + (answer.slotsGiven()
                        ? "More workers would help. " + workersAdvice()
                        : "That is with one request at a time for each; if they serve more, give --slots.");
    }

    private String gain() {
        SimulatedPerformance after = chosen.expected();
        SimulatedPerformance before = baseline.expected();
        boolean sure = plan.isSafe(chosen) && doubts().isEmpty();
        String advice = (sure
                        ? "Replicate, with "
                        : "Replication may help, but try it before you rely on it. The best choice is ")
                + name(chosen) + ". ";
        if (isOverloaded()) {
            return advice + overload() + " This policy raises that to " + number(after.capacityPerSecond()) + ", with "
                    + goal + " at " + millis(after.goalNanos()) + ".";
        }
        return advice + "It takes " + goal + " from " + millis(before.goalNanos()) + " to " + millis(after.goalNanos())
                + " (" + change(before.goalNanos(), after.goalNanos())
                + "). Worker time for a job changes by "
                + change(
                        before.latency().orElseThrow().costNanos(),
                        after.latency().orElseThrow().costNanos())
                + ", and capacity by " + change(before.capacityPerSecond(), after.capacityPerSecond()) + ".";
    }

    private String assumption() {
        if (answer.logs().pairing().isPresent()) {
            return "";
        }
        return "That holds if slowness is luck, such as a pause or a cold cache, and the file cannot show that. If a slow request is slow on every worker, "
                + otherwise(chosen) + ". "
                + (doubts().isEmpty()
                        ? ""
                        : "Expect little of the gain, since in this file " + String.join(" and ", doubts()) + ". ")
                + (answer.isHttp()
                        ? "To find out, run it on a part of the traffic (rollout: 10%) with an access log, and plan from that log."
                        : "To find out, run it on a part of the traffic (rollout: 10%) and compare with the control group.");
    }

    private List<String> doubts() {
        return answer.logs().pairing().isPresent() ? List.of() : PlanWarnings.doubts(answer.logs());
    }

    private static String name(CandidateResult evaluation) {
        return "'" + evaluation.candidate().label() + "'";
    }

    private String trial() {
        String pairs = answer.logs()
                .pairing()
                .map(pairing -> "This rests on the log's " + count(pairing.pairs(), "pair")
                        + " of copies. Second copies saved " + percent(1 - pairing.identicalShare())
                        + " (±" + percent(pairing.ci95())
                        + ") of the time that they would if slowness were pure luck, so "
                        + percent(pairing.identicalShare())
                        + " of jobs are simulated as equally slow on every worker. ")
                .orElse("");
        String groups = answer.logs()
                .trial(RolloutTrial::policy)
                .flatMap(policy -> answer.logs()
                        .trial(RolloutTrial::control)
                        .map(control -> "In the trial itself, " + goal + " was "
                                + millis(question.goal().of(policy)) + " over " + count(policy.count(), "job")
                                + " under its policy, and "
                                + millis(question.goal().of(control)) + " over " + count(control.count())
                                + " in the control group."))
                .orElse("");
        return (pairs + groups).strip();
    }

    /** Why the table's lowest figure is not the advice. */
    private String passedOver() {
        CandidateResult best = plan.best().orElse(chosen);
        String why = best.expected().goalNanos() > 0.99 * chosen.expected().goalNanos()
                ? ""
                : name(best) + " reaches "
                        + millis(best.expected().goalNanos()) + ", but "
                        + (best.identical().goalNanos()
                                                > 1.1 * chosen.identical().goalNanos()
                                        && !plan.isSafe(best)
                                ? "does worse if slow requests are slow everywhere."
                                : "that is too close to be worth a policy that needs more tuning.");
        return (why + beyondLimits(chosen)).strip();
    }

    private String beyondLimits(CandidateResult allowed) {
        return plan.evaluations().stream()
                .filter(each -> each.breach().isPresent()
                        && each.expected().goalNanos()
                                < (1 - Plan.WORTHWHILE) * allowed.expected().goalNanos())
                .min(Comparator.comparingDouble(each -> each.expected().goalNanos()))
                .map(each -> " Without " + flag(each.breach().orElseThrow()) + ", " + name(each) + " would reach "
                        + millis(each.expected().goalNanos()) + ".")
                .orElse("");
    }

    static String flag(CandidateResult.Limit limit) {
        return limit == CandidateResult.Limit.COST ? "--max-cost" : "--max-copies";
    }
}
