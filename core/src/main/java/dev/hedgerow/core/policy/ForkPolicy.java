package dev.hedgerow.core.policy;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.policy.spi.ConfigValue;
import dev.hedgerow.core.policy.spi.PolicyConfig;
import dev.hedgerow.core.policy.spi.PolicyProvider;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.QueueDiscipline;
import java.math.BigDecimal;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The policy whose copies wait in the workers' queues. A job goes to {@code copies} workers. Once {@code keep} of those
 * have started, the others are cancelled, and {@code need} answers complete the job. This is the (n, r_f, r, k) system
 * of Joshi, Soljanin and Wornell. {@link ForkInstance} applies it.
 *
 * @param copies if jobs have classes, the size of the largest class; each job then goes to all the workers of its own
 * @param delays when the second and later copies are launched, or empty to launch all at once
 * @param chance the probability that a job gets those of its delayed copies that it does not need
 */
public record ForkPolicy(
        int copies,
        int keep,
        int need,
        Placement placement,
        List<HedgeDelay> delays,
        QueueDiscipline discipline,
        double chance)
        implements Policy {
    public ForkPolicy {
        delays = List.copyOf(delays);
        if (need < 1 || keep < need || copies < keep) {
            throw new IllegalArgumentException(
                    "1 <= need <= keep <= copies must hold, but they are " + need + ", " + keep + " and " + copies);
        }
        if (!delays.isEmpty() && delays.size() != copies - 1) {
            throw new IllegalArgumentException("there must be one delay for each copy after the first");
        }
        if (!(chance >= 0 && chance <= 1) || (chance < 1 && delays.isEmpty())) {
            throw new IllegalArgumentException("the chance must be from 0 to 1, and one below 1 needs delays");
        }
    }

    /** Creates the policy under which every job gets its delayed copies. */
    public ForkPolicy(
            int copies, int keep, int need, Placement placement, List<HedgeDelay> delays, QueueDiscipline discipline) {
        this(copies, keep, need, placement, delays, discipline, 1);
    }

    /** Creates the policy that places all copies at once and at random, and cancels the rest when one answers. */
    public ForkPolicy(int copies) {
        this(copies, copies, 1, Placement.RANDOM, List.of(), QueueDiscipline.FIFO);
    }

    @Override
    public int copiesAtOnce() {
        return delays.isEmpty() ? copies : 1;
    }

    @Override
    public int racingCopies() {
        return keep - need + 1;
    }

    @Override
    public boolean launchesExtraCopies() {
        return copies > need && chance > 0;
    }

    @Override
    public boolean followsWeights() {
        return placement != Placement.GROUPS;
    }

    @Override
    public boolean queuesAtWorkers() {
        return true;
    }

    @Override
    public int queuedCopies() {
        return copies;
    }

    @Override
    public PolicyInstance create(PolicyContext context) {
        return new ForkInstance(this, context);
    }

    /** Provides {@code type: fork}. Its keys depend on each other, on the classes and on the cancel settings. */
    public static final class Provider implements PolicyProvider {
        private static final Pattern PERCENTILE = Pattern.compile("p(\\d{1,4}(?:\\.\\d+)?)");

        @Override
        public String name() {
            return "fork";
        }

        @Override
        public List<String> keys() {
            return List.of("copies", "keep", "need", "placement", "delays", "chance");
        }

        @Override
        public boolean queuesAtWorkers() {
            return true;
        }

        @Override
        public Policy read(PolicyConfig config) {
            if (config.cancellation().paidBy() == CancelSettings.PaidBy.ALL) {
                throw config.scenarioKey("cancel")
                        .get("paid_by")
                        .fault("'all' is for central policies, not fork; use losers");
            }
            List<HedgeDelay> delays = readDelays(config.get("delays"));
            int copies = readCopies(config, Math.max(2, delays.size() + 1));
            int keep = readAtMost(config.get("keep"), copies, copies, "copies");
            int need =
                    readAtMost(config.get("need"), 1, keep, config.get("keep").isGiven() ? "keep" : "copies");
            if (!delays.isEmpty() && delays.size() != copies - 1) {
                throw config.get("delays")
                        .fault("each copy after the first needs one delay, so " + (copies - 1) + " for " + copies
                                + " copies, not " + delays.size() + "; use 0ms for a copy that goes at once");
            }
            for (JobClass jobClass : config.classes()) {
                if (jobClass.workers().size() < need) {
                    throw config.get("need")
                            .fault("class " + jobClass.name() + " has too few workers for " + need
                                    + " answers; lower need");
                }
            }
            if (keep < copies && delays.isEmpty() && config.cancellation().reach() == CancelReach.NONE) {
                config.reportNoEffect(
                        config.get("keep"),
                        "this cancels queued copies, but cancel.reaches is none; remove one of the two");
            }
            Placement placement = config.get("placement").choice(Placement.RANDOM);
            if (placement == Placement.GROUPS) {
                SettingChecks.requireEqualGroups(config.get("placement"), copies, config);
            }
            double chance = readChance(config, !delays.isEmpty() && copies > need);
            return new ForkPolicy(copies, keep, need, placement, delays, readDiscipline(config, copies), chance);
        }

        private static double readChance(PolicyConfig config, boolean delaysExtraCopies) {
            ConfigValue value = config.get("chance");
            double chance = value.isGiven() ? value.share(1) : 1;
            if (value.isGiven() && !delaysExtraCopies) {
                config.reportNoEffect(
                        value,
                        "this decides whether a job gets its delayed extra copies, and there are none; add some, as in delays: [10ms], or remove it");
                return 1;
            }
            return chance;
        }

        private static int readCopies(PolicyConfig config, int fallback) {
            ConfigValue value = config.get("copies");
            if (config.classes().isEmpty()) {
                int copies = value.isGiven() ? value.count(1, Integer.MAX_VALUE) : fallback;
                SettingChecks.requireEnoughWorkers(value, copies, config);
                ReplicaSetting.reportSurplusCopies(value, copies, config);
                return copies;
            }
            value.refuse("with classes a job goes to all of its class's workers; remove it");
            config.get("placement").refuse("with classes a job goes to its class's workers; remove it");
            return config.classes().stream()
                    .mapToInt(jobClass -> jobClass.workers().size())
                    .max()
                    .orElseThrow();
        }

        private static int readAtMost(ConfigValue value, int fallback, int limit, String limitKey) {
            int count = value.isGiven() ? value.count(1, Integer.MAX_VALUE) : fallback;
            if (count > limit) {
                throw value.fault(count + " is more than " + limitKey + ", which is " + limit
                        + "; need <= keep <= copies must hold");
            }
            return count;
        }

        private static QueueDiscipline readDiscipline(PolicyConfig config, int copies) {
            ConfigValue value = config.scenarioKey("discipline");
            QueueDiscipline discipline = value.choice(QueueDiscipline.FIFO);
            if (discipline == QueueDiscipline.LEAST_REDUNDANT_FIRST
                    && config.classes().isEmpty()
                    && !config.get("rollout").isGiven()
                    && !config.get("chance").isGiven()) {
                config.reportNoEffect(
                        value,
                        "every job has the same number of copies, so this is fifo; add classes or a rollout, or remove it");
            } else if (discipline == QueueDiscipline.PRIMARIES_FIRST && copies == 1) {
                config.reportNoEffect(
                        value, "with one copy every copy is a primary, so this is fifo; add copies, or remove it");
            }
            return discipline;
        }

        /** Reads the delays. A time cannot be compared with a percentile, so each kind must rise on its own. */
        private static List<HedgeDelay> readDelays(ConfigValue list) {
            List<HedgeDelay> delays =
                    list.items().stream().map(Provider::readDelay).toList();
            SettingChecks.requireRising(
                    list,
                    delays.stream()
                            .filter(HedgeDelay.Fixed.class::isInstance)
                            .map(delay -> ((HedgeDelay.Fixed) delay).nanos())
                            .toList());
            SettingChecks.requireRising(
                    list,
                    delays.stream()
                            .filter(HedgeDelay.Percentile.class::isInstance)
                            .map(delay -> ((HedgeDelay.Percentile) delay).share())
                            .toList());
            return delays;
        }

        private static HedgeDelay readDelay(ConfigValue value) {
            Matcher percentile = PERCENTILE.matcher(value.text());
            if (!percentile.matches()) {
                return new HedgeDelay.Fixed(value.nanos());
            }
            // p999 is short for p99.9, as in the results.
            String rank = percentile.group(1).replaceFirst("^99(\\d+)$", "99.$1");
            return value.check(() -> new HedgeDelay.Percentile(
                    new BigDecimal(rank).movePointLeft(2).doubleValue()));
        }
    }
}
