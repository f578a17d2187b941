package dev.hedgerow.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Scenario.WorkerSpec;
import dev.hedgerow.core.schedule.WorkerTraits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The keys with which a group of backends gets its own Host, headers, JSON fields, weight and role. */
class BackendKeysTest {
    @TempDir
    Path folder;

    @Test
    void eachGroupKeepsItsOwn() throws IOException {
        Files.writeString(folder.resolve("key"), "s3cret\n");

        List<WorkerSpec> workers = read("""
                workers:
                  - urls: [https://a/v1, 'https://a:8443/v2']
                    host: url
                    weight: 2.5
                    many_servers: true
                    headers: {Authorization: {file: key, scheme: Bearer}, X-Path: {env: PATH}, Cookie: ''}
                  - urls: ['https://a/v1#small']
                    host: b.example
                    backup: true
                    replace_json: {/model: 'say "4"', /n: 4, /id: '4', /a~1b: [true, {c: null}]}
                """).workers();

        assertThat(workers).extracting(worker -> worker.rewrite().host()).containsExactly("a", "a:8443", "b.example");
        assertThat(workers.get(0).traits()).isEqualTo(new WorkerTraits(2.5, false, true));
        assertThat(workers.get(2).traits()).isEqualTo(new WorkerTraits(1, true, false));
        assertThat(workers.get(1).rewrite().headers())
                .extracting(BackendHeader::value)
                .containsExactly("Bearer s3cret", System.getenv("PATH"), "");
        assertThat(workers.get(2).rewrite().headers()).isEmpty();
        assertThat(workers.get(2).rewrite().jsonFields())
                .isEqualTo(Map.of(
                        FieldPointer.parse("/model"), "\"say \\\"4\\\"\"",
                        FieldPointer.parse("/n"), "4",
                        FieldPointer.parse("/id"), "\"4\"",
                        FieldPointer.parse("/a~1b"), "[true,{\"c\":null}]"));
    }

    @Test
    void aScenarioDoesNotPrintItsSecretsAndEqualsItselfWhenItIsReadAgain() throws IOException {
        Files.writeString(folder.resolve("key"), "s3cret");
        String text = "workers: [{urls: ['http://a/s3cret0123456789?k=s3cret'], headers: {A: s3cret, B: {file: key}}}]";

        Scenario scenario = read(text);

        assertThat(scenario.toString()).contains("http://a:80/").doesNotContain("s3cret");
        assertThat(read(text).workers()).isEqualTo(scenario.workers());
        assertThat(read(text.replace("A: s3cret", "A: other")).workers()).isNotEqualTo(scenario.workers());
    }

    @Test
    void aSimulationNeedsNoSecrets() {
        String text = """
                workers: [{urls: [http://a], service: exp(1ms), headers: {A: {env: HEDGEROW_UNSET}, B: {file: missing}}}]
                load: {rate: 1}
                """;

        assertThat(ScenarioPoints.read(source(text))).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            headers: {A: {env: HEDGEROW_UNSET}}          | headers.A.env: the environment variable HEDGEROW_UNSET is not set
            headers: {A: {env: sk-s3cret}}               | not the name of an environment variable
            headers: {A: {file: missing}}                | missing: no such file
            headers: {A: {file: .}}                      | not a regular file
            headers: {A: {env: PATH, file: key}}         | either
            headers: {A: {s3cret}}                       | either
            headers: {A: {env: PATH, schema: Bearer}}    | scheme
            headers: {A: {env: PATH, scheme: a s3cret}}  | one word
            headers: {A: "s3cret\\r\\nB: c"}             | several lines
            headers: {A: [s3cret]}                       | one value
            headers: {A:Bearer s3cret}                   | a space after the colon
            headers: {A: Bearer, s3cret}                 | entry 2
            headers: A s3cret                            | keys with values
            headers: {A: s3cret, a: s3cret}              | given twice
            headers: {A: (hidden)}                       | write it again
            headers: {Host: b}                           | host: NAME
            headers: {Content-Length: 1}                 | sets this header itself
            host: 'https://b'                            | without a scheme
            host: 'b:99999'                              | 65535
            weight: 0                                    | backup: true
            weight: heavy                                | number
            backup: yes                                  | true
            replace_json: {model: a}                     | JSON Pointer
            replace_json: {/model: }                     | missing
            replace_json: {/a: 1, /a/b: 2}               | within /a
            """)
    void aMistakeIsRefusedWithItsFixAndWithoutTheSecret(String keys, String fix) {
        assertRefused("workers: [{urls: [http://a], " + keys + "}]", fix);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            workers: [{urls: [http://a/v1, http://A/v1/]}]                           | a:80/v1 is listed twice
            workers: [{urls: [http://a/s3cret0123456789, http://a/s3cret0123456789]}] | a label such as #2
            workers: [{urls: [htp://a/s3cret0123456789]}]                            | is not a URL
            workers: [{urls: [http://a/v1/../v2]}]                                   | . or .. segment
            workers: [{urls: [http://a/s3cret b]}]                                   | %20
            workers: [{urls: ['http://a/#b c']}]                                     | label
            workers: [{addresses: [7001], headers: {A: s3cret}}]                     | for HTTP backends
            workers: [{addresses: [7001], many_servers: true}]                       | for HTTP backends
            {let: {n: 1}, workers: [{urls: [http://a], headers: {A: a$s3cret}}]}     | write $$
            """)
    void soIsOneInAUrlOrInAGroupWithoutUrls(String text, String fix) {
        assertRefused(text, fix);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            workers: [{headers: {A: s3cret, B: {env: KEPT}}}]
            workers: {headers: {env: s3cret, file: s3cret, B: {file: KEPT}}}
            pools: {p: {workers: [{urls: [http://a/KEPT/s3cret0123456789], headers: {A: Bearer s3cret}}]}}
            {name: KEPT, let: {a: s3cret, b: 'x${a}'}, workers: [{headers: {A: Bearer $b}}]}
            {let: {a: s3cret0123456789, b: KEPT}, workers: [{urls: [http://$b/$a]}]}
            {let: {a: s3cret, b: KEPT}, workers: [{urls: ['http://$b/?key=$a']}]}
            {name: KEPT, let: {a: x}, workers: [{headers: {A: $a}}], sweep: {let.a: [s3cret]}}
            {name: KEPT, sweep: {workers.headers.A: [s3cret, s3cret2]}}
            {workers: [{}], sweep: {'name, workers[0].headers': [[KEPT, {A: s3cret}]]}}
            {workers: [{}], sweep: {'workers.0.headers.A, name': [[s3cret, KEPT]]}}
            sweep: {workers: [[{urls: ['http://KEPT/?key=s3cret'], headers: {A: s3cret}}]]}
            """)
    void whatIsSavedOfAScenarioHasNoSecret(String text) {
        ScenarioDocument document = new ScenarioDocument(source(text));

        assertThat(document.resolved().brief()).contains("KEPT").doesNotContain("s3cret");
        assertThat(document.point(0, fault -> {}).set().toString()).doesNotContain("s3cret");
    }

    @Test
    void norHasOneThatWasSetOnTheCommandLine() {
        ScenarioDocument document = new ScenarioDocument(source("workers: [{}]", "workers.headers.A=s3cret"));

        assertThat(document.resolved().brief()).isEqualTo("{workers: [{headers: {A: (hidden)}}]}");
    }

    private void assertRefused(String text, String fix) {
        assertThatThrownBy(() -> read(text))
                .isInstanceOf(BadInputException.class)
                .hasMessageStartingWith("test:1: workers[0]")
                .hasMessageContaining(fix)
                .hasMessageNotContaining("s3cret");
    }

    private Scenario read(String text) {
        return new DispatcherFlags(List.of(), List.of(), null, false, false).scenario(source(text), SampleLoader.NONE);
    }

    private ScenarioSource source(String text, String... overrides) {
        return new ScenarioSource("test", text, folder.toString(), List.of(overrides));
    }
}
