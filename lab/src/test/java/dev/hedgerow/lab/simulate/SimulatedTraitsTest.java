package dev.hedgerow.lab.simulate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The simulator honours {@code weight}, {@code backup} and {@code many_servers}, and a policy that cannot is refused. */
class SimulatedTraitsTest {
    private static final String WEIGHTED = """
            workers:
              - {service: exp(5ms), slots: 1, weight: 3}
              - {service: exp(5ms), slots: 1}
            load: {rate: 5, jobs: 4000}
            """;

    private final List<Copy> copies = new ArrayList<>();
    private final SchedulerListener listener = new SchedulerListener() {
        @Override
        public void copyLaunched(Copy copy) {
            copies.add(copy);
        }
    };

    @ParameterizedTest
    @ValueSource(strings = {"dispatchers=1", "dispatchers=3", "policy.type=fork", "policy.type=maxrate"})
    void weightsGiveTheSharesOfFirstCopies(String setting) {
        SimulatedScenario.of(listener, WEIGHTED, setting);

        assertThat(firstCopiesOn(1) / (firstCopiesOn(1) + firstCopiesOn(2))).isCloseTo(0.75, within(0.03));
    }

    @ParameterizedTest
    @ValueSource(strings = {"policy.type=fullrep", "policy={type: fork, placement: groups}"})
    void fixedGroupsRefuseWeights(String setting) {
        assertThatThrownBy(() -> SimulatedScenario.read(WEIGHTED, setting)).hasMessageContaining("fixed groups");
    }

    @ParameterizedTest
    @ValueSource(strings = {"policy.type=auto", "policy.type=idle-copies", "policy={type: fork, delays: [5ms]}"})
    void aBackupStandsBehindEveryJobsReplicas(String setting) {
        SimulatedScenario.of(listener, """
                workers:
                  - {service: 'lognormal(5ms, 1.5)', backup: true}
                  - {service: 'lognormal(5ms, 1.5)', count: 3}
                replicas: 1
                load: {rate: 20, jobs: 1000}
                """, setting);

        assertThat(firstCopiesOn(1)).isZero();
        assertThat(copies).anyMatch(copy -> copy.worker().number() == 1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"dispatchers=1", "dispatchers=2", "policy={type: fork, copies: 3, delays: [9ms, 19ms]}"})
    void oneAddressOfManyServersIsHedged(String setting) {
        SimulatedScenario store = SimulatedScenario.of("""
                workers: [{urls: [http://store], many_servers: true, service: 'mix(97% const(5ms), 3% const(200ms))'}]
                load: {rate: 100, jobs: 4000}
                """, setting);

        assertThat(store.meanMillis()).isLessThan(6.5);
    }

    private double firstCopiesOn(int worker) {
        return copies.stream()
                .filter(copy -> copy.number() == 1 && copy.worker().number() == worker)
                .count();
    }
}
