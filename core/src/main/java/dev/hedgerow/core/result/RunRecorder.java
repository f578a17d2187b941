package dev.hedgerow.core.result;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.load.TrafficSource;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.JobCohorts;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/** Accumulates the measured jobs of one run: all of them, and each class and rollout group by itself. */
public final class RunRecorder {
    private final JobCohorts cohorts;
    private final boolean saturated;
    private final Part all = new Part();
    private final Map<String, Part> classes = new LinkedHashMap<>();
    private final Map<String, Part> rollout = new LinkedHashMap<>();
    /** Between successive answers under a backlog. Their mean is the inverse of the capacity. */
    private final BatchMeans gaps = new BatchMeans();

    private long measuredNanos;
    private long lastAnswerNanos;
    private boolean hasCost;

    /** Under a backlog latency says only how long the backlog is, so a saturated tally keeps none. */
    public RunRecorder(JobCohorts cohorts, boolean saturated) {
        this.cohorts = cohorts;
        this.saturated = saturated;
        cohorts.classes().forEach(jobClass -> classes.put(jobClass.name(), new Part()));
        if (cohorts.hasControlGroup()) {
            rollout.put(groupName(false), new Part());
            rollout.put(groupName(true), new Part());
        }
    }

    public static String groupName(boolean control) {
        return control ? "control" : "policy";
    }

    /** Settles a job with its traffic, and returns whether it is one of those measured. */
    public boolean settle(TrafficSource traffic, TrafficSource.Offer offer, JobRecord job) {
        boolean inTime = traffic.isMeasuring(job.endNanos());
        boolean measured = traffic.settle(offer, job.endNanos());
        measuredNanos = traffic.measuredNanos();
        // The warm-up's last answers stand in for those that come after the end, so no straggler stretches the time.
        if (inTime && job.status() == Status.COMPLETED) {
            forPartsOf(job.key(), part -> part.answers++);
            if (saturated) {
                gaps.add(all.answers, (double) (measuredNanos - lastAnswerNanos));
                lastAnswerNanos = measuredNanos;
            }
        }
        if (measured) {
            record(job);
        }
        return measured;
    }

    void record(JobRecord job) {
        forPartsOf(job.key(), part -> {
            part.jobs.add(job.status());
            part.costs.add(job.key().job(), 0);
            if (job.hasLatency() && !saturated) {
                part.latencies.add(job.key().job(), job.latencyNanos());
            }
        });
    }

    /** Adds slot time that a measured job used. */
    public void charge(DrawKey job, long costNanos) {
        hasCost = true;
        forPartsOf(job, part -> part.costs.addToTotal(job.job(), (double) costNanos));
    }

    /** Of this run alone. Empty if it took no time. */
    public Optional<Estimate> throughputPerSecond() {
        return summarise(List.of(this)).throughputPerSecond();
    }

    /** Pools the repeats of one point. */
    public static RunSummary summarise(List<RunRecorder> repeats) {
        RunRecorder first = repeats.get(0);
        RunSummary whole = summarise(repeats, tally -> tally.all);
        return new RunSummary(
                whole.jobs(),
                repeats.size() == 1 && first.saturated
                        ? whole.throughputPerSecond().map(first::withGapInterval)
                        : whole.throughputPerSecond(),
                whole.latency(),
                whole.cost(),
                summariseEach(repeats, tally -> tally.classes),
                summariseEach(repeats, tally -> tally.rollout));
    }

    private static Map<String, RunSummary> summariseEach(
            List<RunRecorder> repeats, Function<RunRecorder, Map<String, Part>> parts) {
        Map<String, RunSummary> summaries = new LinkedHashMap<>();
        for (String name : parts.apply(repeats.get(0)).keySet()) {
            summaries.put(
                    name,
                    summarise(
                            repeats, tally -> requireNonNull(parts.apply(tally).get(name))));
        }
        return summaries;
    }

    private static RunSummary summarise(List<RunRecorder> repeats, Function<RunRecorder, Part> part) {
        List<Part> parts = repeats.stream().map(part).toList();
        Map<Status, Long> jobs = new EnumMap<>(Status.class);
        for (Status status : Status.values()) {
            jobs.put(
                    status,
                    parts.stream().mapToLong(each -> each.jobs.of(status)).sum());
        }
        long offered = jobs.values().stream().mapToLong(Long::longValue).sum();
        double seconds = repeats.stream().mapToDouble(RunRecorder::seconds).sum();
        double[] rates = repeats.stream()
                .filter(tally -> tally.seconds() > 0)
                .mapToDouble(tally -> part.apply(tally).answers / tally.seconds())
                .toArray();
        return new RunSummary(
                jobs,
                seconds > 0
                        ? Optional.of(Estimate.overRepeats(
                                parts.stream().mapToLong(each -> each.answers).sum() / seconds, rates))
                        : Optional.empty(),
                LatencyHistogram.summarise(
                        parts.stream().map(each -> each.latencies).toList()),
                offered > 0 && repeats.stream().allMatch(tally -> tally.hasCost)
                        ? Optional.of(BatchMeans.pool(
                                parts.stream().map(each -> each.costs).toList()))
                        : Optional.empty(),
                Map.of(),
                Map.of());
    }

    private Estimate withGapInterval(Estimate throughput) {
        Estimate gap = gaps.estimate();
        return new Estimate(
                throughput.value(),
                gap.ci95().stream()
                        .map(ci -> throughput.value() * ci / gap.value())
                        .findAny());
    }

    private double seconds() {
        return (double) measuredNanos / Nanos.PER_SECOND;
    }

    private void forPartsOf(DrawKey job, Consumer<Part> action) {
        action.accept(all);
        JobClass jobClass = cohorts.classOf(job);
        if (jobClass != null) {
            action.accept(requireNonNull(classes.get(jobClass.name())));
        }
        if (cohorts.hasControlGroup()) {
            action.accept(requireNonNull(rollout.get(groupName(cohorts.isControl(job)))));
        }
    }

    private static final class Part {
        final EnumCounts<Status> jobs = new EnumCounts<>(Status.class);
        final LatencyHistogram latencies = new LatencyHistogram();
        long answers;
        final BatchMeans costs = new BatchMeans();
    }
}
