package dev.hedgerow.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.policy.NoRepPolicy;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PoolsScenarioTest {
    private static final String TWO = """
            pools:
              search: {workers: [{urls: [http://s:1, http://s:2], service: exp(5ms)}], replicas: 2}
              pay: {workers: [{urls: [http://p:1]}], policy: {type: norep}}
            http:
              routes: [{path: /search, pool: search}, {path: /pay, pool: pay}]
            """;
    private static final DispatcherFlags NO_FLAGS = new DispatcherFlags(List.of(), List.of(), null, false, false);

    @Test
    void aPoolInheritsOnlyTheHttpSection() {
        Scenario scenario = dispatch("""
                workers: [{urls: [http://a:1, http://a:2]}]
                policy: {type: norep, retry_budget: 1%}
                cancel: {reaches: running}
                replicas: 1
                queue_limit: 7
                pools:
                  plain: {workers: [{urls: [http://a:1]}]}
                  own: {workers: [{urls: [h2c://b:1]}], health: {grpc: shop.Cart}, queue_limit: 9}
                  unchecked: {workers: [{urls: [http://c:1]}], health: none}
                  jobs: {workers: [{addresses: [7001]}]}
                http: {health: /up, routes: [{path: /own, pool: own}, {path: /jobs, pool: jobs}]}
                """);

        assertThat(scenario.pools())
                .extracting(PoolSpec::name)
                .containsExactly("default", "plain", "own", "unchecked", "jobs");
        assertThat(scenario.defaultPool()).isEqualTo("default");
        assertThat(scenario.scheduler().policy()).isInstanceOf(NoRepPolicy.class);
        PoolSpec plain = scenario.pools().get(1);
        assertThat(plain.scheduler())
                .isEqualTo(dispatch("workers: [{urls: [http://a:1]}]").scheduler());
        assertThat(plain.workers().get(0).cancelReach()).isEqualTo(CancelReach.QUEUED);
        assertThat(scenario.pools().subList(0, 4))
                .extracting(pool -> pool.http().health())
                .containsExactly("/up", "/up", GrpcSettings.HEALTH_METHOD, null);
        assertThat(scenario.pools().get(2).http().grpc().healthService()).isEqualTo("shop.Cart");
        assertThat(scenario.pools().get(2).scheduler().queueLimit()).hasValue(9);
        assertThat(scenario.unusedPoolWarnings())
                .containsExactly(
                        "no route names the pool plain, so it gets no requests",
                        "no route names the pool unchecked, so it gets no requests");
    }

    @Test
    void anOnlyPoolIsTheDefaultUnlessARouteNamesIt() {
        String only = "pools: {api: {workers: [{urls: [http://a:1]}]}}\n";

        assertThat(dispatch(only).defaultPool()).isEqualTo("api");
        assertThat(dispatch(only + "http: {routes: [{path: /a, replicate: true}]}")
                        .defaultPool())
                .isEqualTo("api");
        assertThat(dispatch(only + "http: {routes: [{path: /a, pool: api}]}").defaultPool())
                .isNull();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            pool: pay      | pool: pya                | s.yaml:5: http.routes[1].pool: 'pya' is unknown; use one of search, pay
            ', pool: pay'  | ''                       | s.yaml:5: http.routes[1].pool: this is missing; there are no top-level workers
            'replicas: 2'  | 'replicas: 2, helth: /x' | s.yaml:2: pools.search.helth: unknown key
            'replicas: 2'  | 'health: grpc'           | s.yaml:2: pools.search.health: gRPC needs HTTP/2
            'type: norep'  | 'type: norep, copies: 2' | s.yaml:3: pools.pay.policy.copies: this does not apply
            ' pay: {'      | ' p/y: {'                | s.yaml:3: pools.p/y: a pool's name
            urls: [http://p:1] | count: 2             | s.yaml:3: pools.pay.workers: 2 of these have no address
            'workers: [{urls: [http://p:1]}], ' | ''  | s.yaml:3: pools.pay.workers: there are none
            '{urls: [http://p:1]}]' | '{addresses: [7001]}], health: /up' | pools.pay.health: worker processes have heartbeats
            """)
    void aMistakeIsRefusedWithItsLine(String before, String after, String message) {
        assertThatThrownBy(() -> dispatch(TWO.replace(before, after)))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(message);
    }

    @Test
    void whatCouldHaveNoEffectIsRefused() {
        assertThatThrownBy(() -> dispatch(TWO + "policy: {type: norep}"))
                .hasMessageContaining("s.yaml:6: policy: this is for top-level workers")
                .hasMessageContaining("pools.search.policy");
        assertThatThrownBy(() -> dispatch(TWO, "http.routes=null")).hasMessageContaining("no request would reach");
        assertThatThrownBy(() -> dispatch(TWO.replace("pay", "default") + "workers: [{urls: [http://a:1]}]"))
                .hasMessageContaining("pools.default: the top-level workers are the pool of this name");
        assertThatThrownBy(() -> new DispatcherFlags(List.of(), List.of(), "4", false, false)
                        .scenario(source(TWO), SampleLoader.NONE))
                .hasMessageContaining("--slots: this is for top-level workers");
    }

    @Test
    void flagsGiveTheDefaultPoolBesideTheNamedOnes() {
        Scenario scenario = new DispatcherFlags(List.of(), List.of("http://d:1"), "4", false, false)
                .scenario(source(TWO), SampleLoader.NONE);

        assertThat(scenario.defaultPool()).isEqualTo("default");
        assertThat(scenario.pools())
                .extracting(pool -> pool.workers().get(0).slotsOrOne().count())
                .containsExactly(4, HttpSettings.DEFAULT_BACKEND_SLOTS, HttpSettings.DEFAULT_BACKEND_SLOTS);
    }

    @Test
    void aSimulationTakesOnePoolWithItsRoutesAndNeedsNothingOfTheOthers() {
        String text = TWO.replace("[http://p:1]", "[http://p:1], headers: {Key: {env: HEDGEROW_NEVER_SET}}")
                + "load: {rate: 10}";

        assertThatThrownBy(() -> simulate(text)).hasMessageContaining("pick one of search, pay");
        assertThatThrownBy(() -> simulate(text, "load.pool=pay"))
                .hasMessageContaining("pools.pay.workers[0].service: this is missing");
        Scenario search = simulate(text, "load.pool=search");
        assertThat(search.pools()).extracting(PoolSpec::name).containsExactly("search");
        assertThat(search.http().routes()).extracting(HttpRoute::name).containsExactly("/search");
        assertThat(simulate(text + "\nworkers: [{count: 3, service: exp(1ms)}]").notes())
                .containsExactly("the load went to the pool default alone; load.pool picks another");
    }

    private static Scenario dispatch(String text, String... overrides) {
        return NO_FLAGS.scenario(source(text, overrides), SampleLoader.NONE);
    }

    private static Scenario simulate(String text, String... overrides) {
        return ScenarioReader.readOnlyPoint(source(text, overrides), ScenarioUse.SIMULATE, SampleLoader.NONE);
    }

    private static ScenarioSource source(String text, String... overrides) {
        return new ScenarioSource("s.yaml", text, "", List.of(overrides));
    }
}
