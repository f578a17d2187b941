package dev.hedgerow.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.Nanos;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HttpRoutesReaderTest {
    private static final String BACKENDS = "{urls: [http://a, http://b]}";

    @Test
    void everyKeyIsRead() {
        HttpRoute route = read(BACKENDS, """
                routes: [{host: API.example., path: /v1, methods: post, body: {json: /a~1b/0, in: [x, 7]}, replicate: true,
                  timeout: 5s, key: {cookie: id}, win_at: first-data, fails_on: {status: [5XX, 404], json: /error}}]""").get(0);

        JsonCondition body = new JsonCondition(new FieldPointer("/a~1b/0", List.of("a/b", "0")), Set.of("x", "7"));
        assertThat(route.matcher()).isEqualTo(new RouteMatcher("api.example", "/v1", Set.of("POST"), body));
        assertThat(route.name()).isEqualTo("api.example/v1#x");
        assertThat(route.replicate()).hasValue(true);
        assertThat(route.timeoutNanos()).hasValue(5 * Nanos.PER_SECOND);
        assertThat(route.key()).isEqualTo(new KeySource(KeySource.Part.COOKIE, "id"));
        assertThat(route.winRules().winAt()).isEqualTo(WinRules.WinAt.FIRST_DATA);
        assertThat(route.winRules().holdLimitBytes()).isEqualTo(1 << 20);
        assertThat(route.winRules().failsOn().statuses()).hasSize(101).contains(404, 500, 599);
        assertThat(route.winRules().failsOn().json().pointer().steps()).containsExactly("error");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{host: a}, {path: /}",
                "{host: a.b}, {host: '*.b'}, {host: b}",
                "{body: {json: /m, in: [a]}}, {body: {json: /m, in: [a, b]}}, {body: {json: /n, in: [a]}}, {}",
                "{methods: [GET]}, {path: /a}"
            })
    void aRouteThatSomeRequestReachesIsAccepted(String routes) {
        assertThat(read(BACKENDS, "routes: [" + routes + "]")).hasSizeGreaterThan(1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {}, {host: a}                                                | put this one before it
            {path: /}, {replicate: true}                                 | put this one before it
            {host: A}, {host: a, path: /b}                               | the route a/ takes all
            {host: '*.b'}, {host: '*.a.b'}                               | put this one before it
            {path: /a}, {path: /a, body: {json: /m, in: [a]}}            | put this one before it
            {body: {json: /m, in: [a, b]}}, {body: {json: /m, in: [b]}}  | put this one before it
            {host: 'a:80'}                                               | no scheme, port or path
            {body: {json: method, in: [a]}}                              | such as /method
            {body: {json: /a~2, in: [a]}}                                | ~0 for a ~
            {body: {json: /m}}                                           | list the values
            {body: {json: /m, in: []}}                                   | nothing could match
            {body: {in: [a]}}                                            | point to a field
            {timeout: 0s}                                                | above 0
            {key: user}                                                  | {query: NAME}
            {key: {query: a, header: b}}                                 | one place
            {key: {path: true}}                                          | write key: path
            {key: {header: a b}}                                         | not a name
            {win_at: first_data}                                         | first-data
            {fails_on: {}}                                               | say what fails
            {fails_on: {status: []}}                                     | the list is empty
            {fails_on: {status: [2xx]}}                                  | {json: /error}
            {fails_on: {status: [600]}}                                  | from 201 to 599
            {fails_on: {in: [3]}}                                        | point to it
            {hold_limit: 1MiB}                                           | none is held
            {win_at: end, hold_limit: 0B}                                | above 0
            {name: ''}                                                   | 1 to 100 characters
            """)
    void aMistakeIsRefusedWithItsPlaceAndItsFix(String routes, String fix) {
        assertThatThrownBy(() -> read(BACKENDS, "routes: [" + routes + "]"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("test:1", "http.routes[", fix);
    }

    @Test
    void aKeyThatCouldHaveNoEffectIsRefused() {
        assertThatThrownBy(() -> read("{addresses: [7001]}", "routes: [{win_at: end}]"))
                .hasMessageContaining("this is for backends");
        assertThatThrownBy(() -> read(BACKENDS, "replay_limit: 0B, routes: [{body: {json: /m, in: [a]}}]"))
                .hasMessageContaining("no body is read");
    }

    private static List<HttpRoute> read(String workers, String http) {
        String text = "{workers: [" + workers + "], http: {" + http + "}}";
        return new DispatcherFlags(List.of(), List.of(), null, true, false)
                .scenario(new ScenarioSource("test", text, "folder", List.of()), SampleLoader.NONE)
                .http()
                .routes();
    }
}
