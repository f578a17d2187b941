package dev.hedgerow.lab.plan.input;

import dev.hedgerow.config.QuantityParser;
import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.config.Setting;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.lab.plan.CopyCorrelation;
import dev.hedgerow.lab.plan.LatencyGoal;
import dev.hedgerow.lab.plan.PlanRequest;
import dev.hedgerow.lab.plan.spells.SpellFindings;
import dev.hedgerow.lab.samples.TrafficProtocol;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Turns the flags of the {@code plan} command into a {@link PlanRequest}. It works in two steps, so that a mistake in a
 * flag is reported before a long file is read.
 */
public final class PlanRequestReader {
    private static final int MAX_WORKERS = 1000;
    private static final int MAX_TOTAL_SLOTS = 100_000;
    private static final int MAX_COPIES = 64;
    private static final int MIN_JOBS = 2000;
    private static final int MAX_JOBS = 5_000_000;
    private static final int DEFAULT_EXTRA_COPIES = 3;
    private static final double DEFAULT_BACKEND_BUDGET = 0.1;

    /** The flags as the user wrote them. Only {@code workers} and {@code rate} are required. */
    public record Flags(
            Setting workers,
            Setting rate,
            Setting goal,
            Setting slots,
            Setting need,
            Setting maxCopies,
            Setting maxCost,
            Setting reaches,
            Setting cancelDelay,
            Setting budget,
            Setting jobs) {}

    private final Flags flags;
    private final List<Integer> workerCounts;
    private final double ratePerSecond;
    private final LatencyGoal goal;
    private final int slots;
    private final int need;
    private final int maxCopies;

    /** Checks the flags whose meaning does not depend on the files' contents. */
    public PlanRequestReader(Flags flags, int fileCount) {
        this.flags = flags;
        workerCounts = flags.workers.parse(text -> parseWorkerCounts(text, fileCount));
        int workers = workerCounts.stream().mapToInt(Integer::intValue).sum();
        ratePerSecond = flags.rate.parse(QuantityParser::number);
        if (ratePerSecond < 1e-3 || ratePerSecond > 1e9) {
            throw flags.rate.fault("write jobs per second, from 0.001 to 1e9");
        }
        goal = flags.goal.orElse(LatencyGoal.P99, setting -> setting.parse(LatencyGoal::parse));
        slots = flags.slots.orElse(1, setting -> setting.count(1, MAX_TOTAL_SLOTS / workers));
        need = flags.need.orElse(1, setting -> setting.count(1, Math.min(workers, MAX_COPIES)));
        maxCopies = Math.min(
                workers,
                flags.maxCopies.orElse(need + DEFAULT_EXTRA_COPIES, setting -> setting.count(need, MAX_COPIES)));
    }

    /** Parses the flags that say how to read the latency files. */
    public static SampleFileOptions readOptions(
            @Nullable String column,
            Setting unit,
            Setting decimal,
            @Nullable String pattern,
            @Nullable String filter,
            @Nullable String pool) {
        return new SampleFileOptions(
                column,
                unit.isGiven() ? unit.parse(QuantityParser::unit) : null,
                decimal.isGiven() ? decimal.parse(SampleFileOptions::decimalMark) : null,
                pattern,
                filter,
                pool,
                true,
                true);
    }

    /** Completes the request with the files' samples and spells, and with the defaults that their protocol sets. */
    public PlanRequest read(PlanInputs inputs) {
        List<SpellFindings> findings = inputs.findSpells(slots);
        Optional<SpellFindings> spells =
                findings.isEmpty() ? Optional.empty() : Optional.of(SpellFindings.pool(findings));
        List<PlanRequest.Group> groups = workerCounts.size() == 1
                ? List.of(new PlanRequest.Group(workerCounts.get(0), inputs.pooled(), spells))
                : IntStream.range(0, workerCounts.size())
                        .mapToObj(index -> new PlanRequest.Group(
                                workerCounts.get(index),
                                inputs.files().get(index).parsed().values(),
                                spells.map(any -> findings.get(index))))
                        .toList();
        TrafficProtocol protocol = inputs.protocol(need);
        // An HTTP server rarely notices that its client has left, while gRPC tells the handler.
        CancelReach reach =
                flags.reaches.choice(protocol == TrafficProtocol.HTTP ? CancelReach.QUEUED : CancelReach.RUNNING);
        long delayNanos = flags.cancelDelay.orElse(0L, Setting::nanos);
        if (delayNanos > 0 && reach != CancelReach.RUNNING) {
            throw flags.cancelDelay.fault(
                    "only a cancelled running copy pays this, and these cancels reach none; remove it, or add --cancel-reaches running");
        }
        return new PlanRequest(
                groups,
                spells,
                slots,
                ratePerSecond,
                goal,
                flags.goal.isGiven(),
                need,
                maxCopies,
                flags.maxCost.orElse(
                        PlanRequest.CostLimit.NONE, setting -> setting.parse(PlanRequestReader::costLimit)),
                new CancelSettings(reach, delayNanos, CancelSettings.PaidBy.LOSERS),
                flags.budget.orElse(
                        protocol == TrafficProtocol.UNKNOWN ? SchedulerSettings.NO_BUDGET : DEFAULT_BACKEND_BUDGET,
                        setting -> setting.share(100)),
                inputs.copyCorrelation().stream()
                        .mapToDouble(CopyCorrelation::identicalShare)
                        .findAny(),
                flags.jobs.orElse(OptionalInt.empty(), setting -> OptionalInt.of(setting.count(MIN_JOBS, MAX_JOBS))));
    }

    /**
     * Parses {@code --workers} into the size of each group. A single count makes one group that pools the files, unless
     * it equals the number of files, in which case each file is one worker.
     */
    private static List<Integer> parseWorkerCounts(String text, int fileCount) {
        List<Integer> workerCounts = Arrays.stream(text.split(",", -1))
                .map(count -> (int) QuantityParser.whole(count.strip(), 1, MAX_WORKERS))
                .toList();
        if (workerCounts.size() > 1 && workerCounts.size() != fileCount) {
            throw new IllegalArgumentException("there are " + workerCounts.size() + " counts for " + fileCount
                    + (fileCount == 1 ? " file" : " files") + "; give one count in all, or one for each file");
        }
        if (workerCounts.stream().mapToInt(Integer::intValue).sum() > MAX_WORKERS) {
            throw new IllegalArgumentException(
                    "these are over " + MAX_WORKERS + " workers; plan for a part of them, at its part of the rate");
        }
        return workerCounts.equals(List.of(fileCount)) ? Collections.nCopies(fileCount, 1) : workerCounts;
    }

    private static PlanRequest.CostLimit costLimit(String text) {
        if (QuantityParser.isNumber(text) || text.endsWith("%")) {
            throw new IllegalArgumentException(
                    "write a time, as in 12ms, or a factor on the cost without replication, as in 1.2x");
        }
        return text.endsWith("x")
                ? new PlanRequest.CostLimit(QuantityParser.number(text.substring(0, text.length() - 1)), true)
                : new PlanRequest.CostLimit((double) QuantityParser.nanos(text), false);
    }
}
