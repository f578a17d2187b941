package dev.hedgerow.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpScenarioTest {
    private static final String BACKENDS = "workers: [{urls: [http://a:9000, 'HTTPS://B/'], service: exp(10ms)}]\n";

    @Test
    void backendsHaveTheirOwnDefaultsAlsoWhenSimulated() {
        Scenario scenario = ScenarioReader.readOnlyPoint(
                source(BACKENDS + "load: {rate: 10}"), ScenarioUse.SIMULATE, SampleLoader.NONE);
        assertThat(scenario.scheduler().cancellation().reach()).isEqualTo(CancelReach.QUEUED);
        assertThat(scenario.scheduler().budget()).isEqualTo(0.1);
        assertThat(scenario.workers())
                .extracting(
                        worker -> worker.url().origin() + " " + worker.slots().count())
                .containsExactly("http://a:9000 1024", "https://b:443 1024");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            h2c://a, h2://b   | {}                 | RUNNING | RUNNING | RUNNING
            h2c://a, http://b | {}                 | RUNNING | QUEUED  | QUEUED
            h2c://a, http://b | {delay: 1ms}       | RUNNING | QUEUED  | QUEUED
            h2c://a, http://b | {reaches: running} | RUNNING | RUNNING | RUNNING
            h2c://a, h2://b   | {reaches: queued}  | QUEUED  | QUEUED  | QUEUED
            """)
    void theReachOfACancelFollowsEachBackendsProtocolUnlessItIsGiven(
            String urls, String cancel, CancelReach first, CancelReach second, CancelReach ofPool) {
        Scenario scenario = read("workers: [{urls: [" + urls + "]}]\ncancel: " + cancel);

        assertThat(scenario.workers())
                .extracting(Scenario.WorkerSpec::cancelReach)
                .containsExactly(first, second);
        assertThat(scenario.scheduler().cancellation().reach()).isEqualTo(ofPool);
        assertThat(scenario.scheduler().budget()).isEqualTo(0.1);
    }

    @Test
    void flagsGiveCountedWorkersTheirUrlsAndSlots() {
        Scenario scenario = new DispatcherFlags(List.of(), List.of("http://[::1]:1", "http://b:2"), "8", false, true)
                .scenario(source("workers: [{count: 2, service: exp(10ms)}]"), SampleLoader.NONE);
        assertThat(scenario.workers())
                .extracting(
                        worker -> worker.url().origin() + " " + worker.slots().count())
                .containsExactly("http://[::1]:1 8", "http://b:2 8");
        assertThat(scenario.scheduler().budget()).isEqualTo(0.1);
        assertThat(scenario.http().repeatable()).isTrue();
    }

    @Test
    void theAccessLogIsRelativeToTheScenarioUnlessAFlagNamesIt() {
        String text = BACKENDS + "http: {access_log: a.jsonl}";
        assertThat(read(text).http().accessLog()).isEqualTo(Path.of("folder/a.jsonl"));
        assertThat(read(text, "http.access_log=b.jsonl").http().accessLog()).isEqualTo(Path.of("b.jsonl"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {}                                             | 60
            {idle_timeout: 2s}                             | 2
            {idle_timeout: 3600s}                          | 60
            {idle_timeout: 2s, backend_idle_timeout: 300s} | 300
            """)
    void aShortIdleTimeoutAlsoAppliesToBackendsUnlessTheyHaveTheirOwn(String http, long seconds) {
        assertThat(read(BACKENDS + "http: " + http).http().backendIdleNanos()).isEqualTo(seconds * Nanos.PER_SECOND);
    }

    @Test
    void workerProcessesHaveNoBackendIdleTimeout() {
        assertThatThrownBy(() -> read("{workers: [{addresses: [7001]}], http: {backend_idle_timeout: 1s}}"))
                .hasMessageContainingAll("http.backend_idle_timeout", "this is for backends");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            policy={type: fork, need: 2}                      | one backend's response
            policy={type: fullrep}                            | slots: 1
            workers.urls=[a:9000]                             | write http://HOST:PORT
            workers.urls=[http://me:pw@a]                     | cannot hold a user or password
            workers.urls=[http://a, 'http://A:80/']           | listed twice
            workers=[{urls: [http://a]}, {addresses: [7001]}] | not both
            http.timeout=0s                                   | above 0
            http.replay_limit=1MB                             | such as 256KiB
            http.health=healthz                               | such as /healthz
            http.trusted_proxies=[]                           | the list is empty
            http.trusted_proxies=[balancer.example]           | not an IP address or range
            http.trusted_proxies=[10.0.0.0/33]                | from /0 to /32
            http.trusted_proxies=[10.0.0.7/8]                 | bits set beyond its prefix
            http.proxy_protocol=v2                            | true
            http.on_client_close=abort                        | cancel
            http.backend_idle_timeout=0s                      | above 0
            http.route=[]                                     | routes
            http.routes=[{path: '/a/*'}]                      | no query, wildcard or escape
            http.routes=[{path: /a, replicate: maybe}]        | true
            http.routes=[{path: /a}, {path: /a/b}]            | put this one before it
            workers=[{addresses: [7001]}]                     | there is no HTTP front door
            """)
    void aMistakeIsRefusedWithItsFix(String override, String fix) {
        assertThatThrownBy(() -> read(BACKENDS + "http: {timeout: 1s}", override))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(fix);
    }

    private static Scenario read(String text, String... overrides) {
        return new DispatcherFlags(List.of(), List.of(), null, false, false)
                .scenario(source(text, overrides), SampleLoader.NONE);
    }

    private static ScenarioSource source(String text, String... overrides) {
        return new ScenarioSource("test", text, "folder", List.of(overrides));
    }
}
