package dev.hedgerow.config;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.HedgeDelay;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.QueueDiscipline;
import java.math.BigDecimal;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the settings of {@link ForkPolicy}, which depend on each other and on the classes. */
final class ForkReader {
    private static final Pattern PERCENTILE = Pattern.compile("p(\\d{1,4}(?:\\.\\d+)?)");

    private final PolicyReader.Context context;
    private final Setting policy;

    ForkReader(PolicyReader.Context context) {
        this.context = context;
        policy = context.policy();
    }

    ForkPolicy read(Consumer<BadInputException> idle) {
        if (context.cancellation().paidBy() == CancelSettings.PaidBy.ALL) {
            throw context.root()
                    .get("cancel")
                    .get("paid_by")
                    .fault("'all' is for central policies, not fork; use losers");
        }
        List<HedgeDelay> delays = delays();
        int copies = copies(delays);
        int keep = atMost(policy.get("keep"), copies, copies, "copies");
        int need = atMost(policy.get("need"), 1, keep, policy.get("keep").isGiven() ? "keep" : "copies");
        if (!delays.isEmpty() && delays.size() != copies - 1) {
            throw policy.get("delays")
                    .fault("each copy after the first needs one delay, so " + (copies - 1) + " for " + copies
                            + " copies, not " + delays.size() + "; use 0ms for a copy that goes at once");
        }
        for (JobClass jobClass : context.classes()) {
            if (jobClass.workers().size() < need) {
                throw policy.get("need")
                        .fault("class " + jobClass.name() + " has too few workers for " + need
                                + " answers; lower need");
            }
        }
        if (keep < copies && delays.isEmpty() && context.cancellation().reach() == CancelReach.NONE) {
            idle.accept(policy.get("keep")
                    .fault("this cancels queued copies, but cancel.reaches is none; remove one of the two"));
        }
        Placement placement = policy.get("placement").choice(Placement.RANDOM);
        if (placement == Placement.GROUPS) {
            context.requireEqualGroups(policy.get("placement"), copies);
        }
        return new ForkPolicy(copies, keep, need, placement, delays, discipline(copies, idle));
    }

    private int copies(List<HedgeDelay> delays) {
        Setting copies = policy.get("copies");
        if (context.classes().isEmpty()) {
            return context.copies(
                    copies,
                    copies.orElse(Math.max(2, delays.size() + 1), setting -> setting.count(1, Integer.MAX_VALUE)));
        }
        copies.refuse("with classes a job goes to all of its class's workers; remove it");
        policy.get("placement").refuse("with classes a job goes to its class's workers; remove it");
        return context.classes().stream()
                .mapToInt(jobClass -> jobClass.workers().size())
                .max()
                .orElseThrow();
    }

    private QueueDiscipline discipline(int copies, Consumer<BadInputException> idle) {
        Setting setting = context.root().get("discipline");
        QueueDiscipline discipline = setting.choice(QueueDiscipline.FIFO);
        if (discipline == QueueDiscipline.LEAST_REDUNDANT_FIRST
                && context.classes().isEmpty()
                && !policy.get("rollout").isGiven()) {
            idle.accept(
                    setting.fault(
                            "every job has the same number of copies, so this is fifo; add classes or a rollout, or remove it"));
        } else if (discipline == QueueDiscipline.PRIMARIES_FIRST && copies == 1) {
            idle.accept(
                    setting.fault("with one copy every copy is a primary, so this is fifo; add copies, or remove it"));
        }
        return discipline;
    }

    private List<HedgeDelay> delays() {
        List<HedgeDelay> delays = policy.get("delays").items().stream()
                .map(item -> item.parse(ForkReader::delay))
                .toList();
        PolicyReader.requireRising(
                policy.get("delays"),
                delays.stream()
                        .filter(HedgeDelay.Fixed.class::isInstance)
                        .map(delay -> ((HedgeDelay.Fixed) delay).nanos())
                        .toList());
        List<Double> shares = delays.stream()
                .filter(HedgeDelay.Percentile.class::isInstance)
                .map(delay -> ((HedgeDelay.Percentile) delay).share())
                .toList();
        PolicyReader.requireRising(policy.get("delays"), shares);
        return delays;
    }

    private static HedgeDelay delay(String text) {
        Matcher percentile = PERCENTILE.matcher(text);
        if (!percentile.matches()) {
            return new HedgeDelay.Fixed(QuantityParser.nanos(text));
        }
        // p999 is short for p99.9, as in the results.
        String rank = percentile.group(1).replaceFirst("^99(\\d+)$", "99.$1");
        return new HedgeDelay.Percentile(new BigDecimal(rank).movePointLeft(2).doubleValue());
    }

    private static int atMost(Setting setting, int fallback, int most, String limit) {
        int value = setting.orElse(fallback, given -> given.count(1, Integer.MAX_VALUE));
        if (value > most) {
            throw setting.fault(
                    value + " is more than " + limit + ", which is " + most + "; need <= keep <= copies must hold");
        }
        return value;
    }
}
