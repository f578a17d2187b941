package dev.hedgerow.hedger;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MockClock;
import io.micrometer.core.instrument.simple.SimpleConfig;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class HedgerMetersTest extends HedgerFixture {
    private final SimpleMeterRegistry registry = new SimpleMeterRegistry(SimpleConfig.DEFAULT, new MockClock());
    private final SimulatedReplicas servers = new SimulatedReplicas(clock);

    private Hedger<String> metered(Hedger<String> hedger) {
        new HedgerMeters(hedger, "search").bindTo(registry);
        return hedger;
    }

    private double count(String name, String... tags) {
        return registry.get(name).tags(tags).functionCounters().stream()
                .mapToDouble(FunctionCounter::count)
                .sum();
    }

    @Test
    void theManualListsExactlyTheseMetersAndEachIsOneOfTheDispatchers() throws IOException {
        metered(builder().build(THREE));
        Set<String> published = registry.getMeters().stream()
                .map(meter -> meter.getId().getName().replace('.', '_')
                        + switch (meter.getId().getType()) {
                            case COUNTER -> "_total";
                            case TIMER -> "_seconds";
                            default -> "";
                        })
                .collect(toSet());

        assertThat(metricsInRows("The library")).containsExactlyInAnyOrderElementsOf(published);
        assertThat(metricsInRows("`dispatcher`")).containsAll(published);
    }

    /** Returns the metrics that the tables of one section of the manual's reference name. */
    private static List<String> metricsInRows(String heading) throws IOException {
        return Pattern.compile("(?m)^## ")
                .splitAsStream(Files.readString(Path.of("../docs/reference/metrics.md")))
                .filter(section -> section.startsWith(heading + "\n"))
                .flatMap(String::lines)
                .filter(line -> line.startsWith("|"))
                .flatMap(row -> Pattern.compile("hedgerow_\\w+").matcher(row).results())
                .map(MatchResult::group)
                .toList();
    }

    @Test
    void theyShowCallsLatencyAndTheDecision() {
        Hedger<String> hedger = metered(builder().build(THREE));
        servers.addStalls();
        servers.load(hedger, 300, 3000);
        System.gc();
        HedgeDecision decision = hedger.decision().orElseThrow();

        assertThat(count("hedgerow.jobs", "outcome", "completed", "pool", "search"))
                .isEqualTo(3000);
        assertThat(count("hedgerow.extra.wins")).isPositive().isEqualTo((double)
                hedger.stats().hedgesWon());
        assertThat(registry.get("hedgerow.job.latency").timer().mean(MILLISECONDS))
                .isBetween(2.5, 4.0);
        assertThat(registry.get("hedgerow.auto.spare.after.seconds").gauge().value())
                .isEqualTo(decision.spareAfter().orElseThrow().toNanos() / 1e9);
        assertThat(registry.get("hedgerow.auto.reason").gauges())
                .filteredOn(gauge -> gauge.value() == 1)
                .singleElement()
                .matches(gauge ->
                        decision.reason().name().equalsIgnoreCase(gauge.getId().getTag("reason")));
    }

    @Test
    void theCountersOfAScrapeAddUpThoughCallsGoOnDuringIt() {
        Hedger<String> hedger = metered(hedgingAfter(2.5));
        for (int scrape = 0; scrape < 20; scrape++) {
            double launched = 0;
            double accountedFor = 0;
            for (Meter meter : registry.getMeters()) {
                hedger.call(servers::ask).isDone();
                clock.advance(ms(1));
                double value = meter.measure().iterator().next().getValue();
                String name = meter.getId().getName();
                launched += name.equals("hedgerow.copies.launched") ? value : 0;
                accountedFor +=
                        List.of("hedgerow.copies", "hedgerow.copies.in.flight").contains(name) ? value : 0;
            }
            assertThat(accountedFor).isGreaterThan(50 * scrape).isEqualTo(launched);
        }
    }

    @Test
    void cancelledAttemptsDoNotHideAReplicasErrors() {
        Hedger<String> hedger = metered(builder().hedgeAfter(ms(0)).build(THREE));
        servers.fails = replica -> servers.random.nextBoolean();
        servers.load(hedger, 300, 6000);
        double failed = count("hedgerow.copies", "worker", "1", "outcome", "failed");
        double won = count("hedgerow.copies", "worker", "1", "outcome", "won");

        assertThat(count("hedgerow.copies", "worker", "1", "outcome", "cancelled"))
                .isGreaterThan(300);
        assertThat(failed / (failed + won)).isCloseTo(0.5, within(0.04));
    }

    @Test
    void aRetryAfterSilenceIsCounted() {
        var unused = call(metered(builder().build(THREE)));
        clock.advance(ms(1200));

        assertThat(count("hedgerow.retries", "cause", "silence")).isOne();
    }

    @Test
    void theyFollowTheReplicasAndGoWithTheHedger() {
        Hedger<String> hedger = metered(builder().build(List.of("a")));
        hedger.setReplicas(List.of("b", "c"));

        assertThat(registry.get("hedgerow.worker.address").gauges())
                .map(gauge -> gauge.getId().getTag("worker") + gauge.getId().getTag("address"))
                .containsExactlyInAnyOrder("2b", "3c");
        assertThat(registry.get("hedgerow.worker.ready")
                        .tag("worker", "3")
                        .gauge()
                        .value())
                .isOne();
        hedger.close();
        assertThat(registry.getMeters()).isEmpty();
    }
}
