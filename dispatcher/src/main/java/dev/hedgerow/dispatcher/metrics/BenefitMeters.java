package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.dispatcher.benefit.BenefitEstimate;
import dev.hedgerow.dispatcher.benefit.BenefitReader;
import dev.hedgerow.dispatcher.benefit.PercentileComparison;
import dev.hedgerow.dispatcher.benefit.PoolBenefit;
import dev.hedgerow.dispatcher.metrics.SnapshotMeters.SeriesId;
import dev.hedgerow.dispatcher.metrics.SnapshotMeters.SeriesValue;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Publishes what replication gains and costs, as gauges of the figures that the live page shows. They are no histograms,
 * because a query over buckets could not tell a lower bound from a measured time, or notice that there are too few jobs.
 */
public final class BenefitMeters {
    private final SnapshotMeters meters;
    private final List<SeriesValue> values = new ArrayList<>();

    public BenefitMeters(MeterRegistry registry) {
        meters = new SnapshotMeters(registry);
    }

    /** Replaces the figures that the gauges show. One that is not known is NaN. */
    public synchronized void publish(BenefitReader.Reading reading) {
        for (PoolBenefit pool : reading.pools()) {
            Tags tags = reading.hasNamedPools() ? Tags.of("pool", pool.name()) : Tags.empty();
            add(pool.all(), tags.and("route", "all", "name", "all jobs"));
            pool.routes().forEach(route -> add(route.benefit(), tags.and("route", route.id(), "name", route.name())));
        }
        meters.publish(values);
        values.clear();
    }

    private void add(BenefitEstimate benefit, Tags tags) {
        gauge(
                "hedgerow.benefit.basis",
                "Where the figures without replication come from, or why nothing is compared",
                tags.and("basis", benefit.basis().name().toLowerCase(Locale.ROOT)),
                1);
        gauge(
                "hedgerow.benefit.extra.copies.ratio",
                "Extra copies, as a share of the copies that the recent jobs under the policy needed",
                tags,
                benefit.extraCopyShare());
        gauge(
                "hedgerow.benefit.unfinished.first.copies",
                "Recent jobs that an extra copy answered, and whose first copies were cancelled, failed or still run",
                tags,
                benefit.unfinishedFirstCopies());
        Tags with = tags.and("replication", "with");
        Tags without = tags.and("replication", "without");
        addGroup(benefit.with(), with);
        addGroup(benefit.without(), without);
        for (PercentileComparison each : benefit.percentiles()) {
            String percentile =
                    BigDecimal.valueOf(each.percentile()).stripTrailingZeros().toPlainString();
            addLatency(each.with(), with.and("percentile", percentile));
            addLatency(each.without(), without.and("percentile", percentile));
        }
    }

    private void addGroup(BenefitEstimate.Group group, Tags tags) {
        gauge("hedgerow.benefit.jobs", "Recent jobs that the figures rest on", tags, group.jobs());
        gauge(
                "hedgerow.benefit.unanswered.jobs",
                "Of those, the ones that failed, were rejected, timed out or were given up",
                tags,
                group.unanswered());
    }

    private void addLatency(PercentileComparison.@Nullable Latency latency, Tags tags) {
        gauge(
                "hedgerow.benefit.latency.seconds",
                "A percentile of the latency of recent jobs, with replication and without",
                tags,
                latency == null ? Double.NaN : latency.ms() / 1000);
        gauge(
                "hedgerow.benefit.lower.bound",
                "1 if that percentile is only a lower bound",
                tags,
                latency != null && latency.isLowerBound() ? 1 : 0);
    }

    private void gauge(String name, String description, Tags tags, @Nullable Number value) {
        values.add(new SeriesValue(
                new SeriesId(name, tags), description, false, value == null ? Double.NaN : value.doubleValue()));
    }
}
