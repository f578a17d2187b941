package dev.hedgerow.lab.simulate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.result.RunSummary;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds {@code auto} against least connections on the same draws, in front of the kinds of server that are common. */
class AutoOnServersTest {
    private static final String BACKENDS = """
            workers: [{urls: [http://a, http://b, http://c, http://d], service: 'lognormal(5ms, 0.3)', cores: 2, sharing: equal}]
            load: {rate: 500, jobs: 60000, warmup: 10000}
            """;
    private static final String LEAST_CONNECTIONS = "policy={type: fork, copies: 1, placement: shortest-queue}";

    /** The tail is √(p99 × p99.9). */
    private record Outcome(double tailNanos, double extraShare) {}

    @Test
    void cutsPausesWithFewCopies() {
        String pauses = "workers.spells=[{gap: exp(4s), length: 'uniform(80ms, 200ms)', speed: 0%}]";

        assertThat(tailRatio(pauses)).isLessThan(0.5);
        assertThat(run("policy={type: auto}", pauses).extraShare).isLessThan(0.03);
    }

    @Test
    void movesJobsFromAPausedServerToTheQueuesOfBusyOnes() {
        String service = "service: 'lognormal(10ms, 0.4)', cores: 4";
        String pauses = "spells: [{gap: const(3s), length: const(200ms), speed: 0%}]";

        assertThat(tailRatio(
                        "workers=[{urls: [http://a], %s, %s}, {urls: [http://b, http://c], %s}]"
                                .formatted(service, pauses, service),
                        "cancel.reaches=running",
                        "load.rate=890"))
                .isLessThan(0.92);
    }

    @Test
    void steersAroundASlowNeighbour() {
        assertThat(tailRatio("workers.spells=[{gap: exp(10s), length: const(1s), speed: 20%}]"))
                .isLessThan(0.8);
    }

    @Test
    void doesNotBlockASecondEventLoopWithTheJobThatBlocksOne() {
        assertThat(tailRatio(
                        "workers.cores=1",
                        "workers.sharing=in-order",
                        "job_size=mix(98.5% const(1), 1.5% const(40))",
                        "load.rate=200"))
                .isLessThan(1.05);
    }

    @Test
    void copiesBigJobsOnlyOnceTheyHaveMetAPause() {
        String[] mixed = {
            "workers.cores=8",
            "workers.service=uniform(4ms, 5ms)",
            "job_size=mix(85% const(1), 15% const(8))",
            "workers.spells=[{gap: exp(4s), length: const(300ms), speed: 0%}]"
        };

        assertThat(tailRatio(mixed)).isLessThan(0.6);
        assertThat(run("policy={type: auto}", mixed).extraShare).isLessThan(0.03);
    }

    @Test
    void sidecarsHoldBackWhereTheOthersFillTheServers() {
        Outcome idle = run("policy={type: auto}", sidecarsAt(150));

        assertThat(tailRatio(sidecarsAt(700))).isLessThan(1);
        assertThat(run("policy={type: auto}", sidecarsAt(850)).extraShare).isLessThan(idle.extraShare / 2);
    }

    /** The servers' capacity is 970 jobs a second. */
    private static String[] sidecarsAt(int perSecond) {
        return new String[] {"dispatchers=12", "workers.service=lognormal(5ms, 1)", "load.rate=" + perSecond};
    }

    private static double tailRatio(String... overrides) {
        return run("policy={type: auto}", overrides).tailNanos / run(LEAST_CONNECTIONS, overrides).tailNanos;
    }

    private static Outcome run(String policy, String... overrides) {
        long[] firstAndExtra = new long[2];
        SchedulerListener counter = new SchedulerListener() {
            @Override
            public void copyLaunched(Copy copy) {
                firstAndExtra[copy.isExtra() ? 1 : 0]++;
            }
        };
        String[] settings =
                Stream.concat(Stream.of(policy), Stream.of(overrides)).toArray(String[]::new);
        RunSummary.Latency latency = SimulatedScenario.of(counter, BACKENDS, settings)
                .summary()
                .latency()
                .orElseThrow();
        return new Outcome(
                Math.sqrt(latency.p99().value() * latency.p999().value()),
                (double) firstAndExtra[1] / firstAndExtra[0]);
    }
}
