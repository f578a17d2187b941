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
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads the flags of {@code plan}. Those that need no file are checked before a long one is read. */
public final class PlanRequestReader {
    private static final int MAX_WORKERS = 1000;
    private static final int MAX_SLOTS_IN_ALL = 100_000;
    private static final int MAX_COPIES = 64;
    private static final int LEAST_JOBS = 2000;
    private static final int MOST_JOBS = 5_000_000;
    private static final int USUAL_SPARE_COPIES = 3;
    private static final double HTTP_BUDGET = 0.1;

    /** Each may be absent, but for the first two. */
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
    private final List<Integer> counts;
    private final double rate;
    private final LatencyGoal goal;
    private final int slots;
    private final int need;
    private final int mostCopies;

    public PlanRequestReader(Flags flags, int files) {
        this.flags = flags;
        counts = flags.workers.parse(text -> counts(text, files));
        int workers = counts.stream().mapToInt(Integer::intValue).sum();
        rate = flags.rate.parse(QuantityParser::number);
        if (rate < 1e-3 || rate > 1e9) {
            throw flags.rate.fault("write jobs per second, from 0.001 to 1e9");
        }
        goal = flags.goal.orElse(LatencyGoal.parse("p99"), setting -> setting.parse(LatencyGoal::parse));
        slots = flags.slots.orElse(1, setting -> setting.count(1, MAX_SLOTS_IN_ALL / workers));
        need = flags.need.orElse(1, setting -> setting.count(1, Math.min(workers, MAX_COPIES)));
        mostCopies = Math.min(
                workers, flags.maxCopies.orElse(need + USUAL_SPARE_COPIES, setting -> setting.count(need, MAX_COPIES)));
    }

    public static SampleFileOptions readOptions(
            @Nullable String column, Setting unit, Setting decimal, @Nullable String pattern, @Nullable String filter) {
        return new SampleFileOptions(
                column,
                unit.isGiven() ? unit.parse(QuantityParser::unit) : null,
                decimal.isGiven() ? decimal.parse(SampleFileOptions::decimalMark) : null,
                pattern,
                filter,
                true,
                true);
    }

    public PlanRequest read(PlanInputs logs) {
        List<PlanRequest.Group> groups = counts.size() == 1
                ? List.of(new PlanRequest.Group(counts.get(0), logs.pooled()))
                : IntStream.range(0, counts.size())
                        .mapToObj(index -> new PlanRequest.Group(
                                counts.get(index),
                                logs.files().get(index).reading().values()))
                        .toList();
        // Several answers are for worker processes, whatever wrote the log.
        boolean http = logs.isHttp() && need == 1;
        CancelReach reach = flags.reaches.choice(http ? CancelReach.QUEUED : CancelReach.RUNNING);
        long delayNanos = flags.cancelDelay.orElse(0L, Setting::nanos);
        if (delayNanos > 0 && reach != CancelReach.RUNNING) {
            throw flags.cancelDelay.fault(
                    "only a cancelled running copy pays this, and these cancels reach none; remove it, or add --cancel-reaches running");
        }
        return new PlanRequest(
                groups,
                slots,
                rate,
                goal,
                need,
                mostCopies,
                flags.maxCost.orElse(
                        PlanRequest.CostLimit.NONE, setting -> setting.parse(PlanRequestReader::costLimit)),
                new CancelSettings(reach, delayNanos, CancelSettings.PaidBy.LOSERS),
                flags.budget.orElse(http ? HTTP_BUDGET : SchedulerSettings.NO_BUDGET, setting -> setting.share(100)),
                logs.pairing().stream()
                        .mapToDouble(CopyCorrelation::identicalShare)
                        .findAny(),
                flags.jobs.orElse(
                        OptionalInt.empty(), setting -> OptionalInt.of(setting.count(LEAST_JOBS, MOST_JOBS))));
    }

    /** One count pools the files, unless there are just as many workers as files. */
    private static List<Integer> counts(String text, int files) {
        List<Integer> counts = Arrays.stream(text.split(",", -1))
                .map(count -> (int) QuantityParser.whole(count.strip(), 1, MAX_WORKERS))
                .toList();
        if (counts.size() > 1 && counts.size() != files) {
            throw new IllegalArgumentException("there are " + counts.size() + " counts for " + files
                    + (files == 1 ? " file" : " files") + "; give one count in all, or one for each file");
        }
        if (counts.stream().mapToInt(Integer::intValue).sum() > MAX_WORKERS) {
            throw new IllegalArgumentException(
                    "these are over " + MAX_WORKERS + " workers; plan for a part of them, at its part of the rate");
        }
        return counts.equals(List.of(files)) ? Collections.nCopies(files, 1) : counts;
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
