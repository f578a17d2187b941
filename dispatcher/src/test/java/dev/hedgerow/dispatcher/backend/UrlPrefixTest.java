package dev.hedgerow.dispatcher.backend;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UrlPrefixTest {
    @ParameterizedTest
    @CsvSource({
        "/, //a%2Fb?, false, //a%2Fb?",
        "/v1, /chat?x=%20&x, false, /v1/chat?x=%20&x",
        "/v1/, /chat, true, /v1/chat",
        "/v1, /, false, /v1/",
        "/v1, /?a, true, /v1?a",
        "/v1/, /, true, /v1/",
        "/v1, *, false, *",
        "/?key=1, /a, false, /a?key=1",
        "/v1?key=1&v=2, /a?b=3&key=0&keys=4, false, /v1/a?key=1&v=2&b=3&keys=4"
    })
    void aTargetGetsThePathAndTheQuery(String url, String target, boolean isCall, String expected) {
        assertThat(new UrlPrefix(url).addTo(target, isCall)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "/v1, /v1/a?b=1, /a?b=1",
        "/v1/, /v1, /",
        "/v1, /v10/a,",
        "/v1, /v1//other.example, /.//other.example",
        "/v1?key=1, /v1/a/?key=1&b=2, /a/?b=2"
    })
    void aRedirectLosesThem(String url, String target, String expected) {
        assertThat(new UrlPrefix(url).removeFrom(target)).isEqualTo(expected);
    }
}
