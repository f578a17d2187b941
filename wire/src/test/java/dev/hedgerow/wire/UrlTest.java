package dev.hedgerow.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UrlTest {
    @ParameterizedTest
    @CsvSource({
        "http://a, false, false, http://a:80",
        "https://a, true, false, https://a:443",
        "h2c://a, false, true, h2c://a:80",
        "H2://a/path, true, true, h2://a:443"
    })
    void theSchemeSaysWhetherToUseTlsAndHttp2(String text, boolean tls, boolean http2, String origin) {
        Url url = Url.parse(text);

        assertThat(url.tls()).isEqualTo(tls);
        assertThat(url.http2()).isEqualTo(http2);
        assertThat(url.origin()).isEqualTo(origin);
        assertThat(url.authority()).isEqualTo("a");
    }

    @ParameterizedTest
    @CsvSource({
        "https://a/v2/Zk3_9xQ-7mWb2LcRt8YpA, https://a:443/v2/~........",
        "https://a/0123456789abcdef0123456789abcdef/, https://a:443/~........",
        "https://a/rpc?api-key=x, https://a:443/rpc\\?~........",
        "https://a/a-long-name-of-a-bucket/v1/#mini, https://a:443/a-long-name-of-a-bucket/v1#mini",
        "http://Host0123456789abcdef/, http://host0123456789abcdef:80"
    })
    void whatMayBeAKeyIsShownAsADigest(String text, String shown) {
        assertThat(Url.parse(text).toString()).matches(shown);
    }

    @Test
    void urlsThatDifferOnlyInTheirKeysLookDifferent() {
        assertThat(Url.parse("http://a/0123456789abcdef0").toString())
                .isNotEqualTo(Url.parse("http://a/0123456789abcdef1").toString());
    }

    @Test
    void anotherSchemeIsRefusedWithThoseThatThereAre() {
        assertThatThrownBy(() -> Url.parse("grpc://a:1")).hasMessageContaining("h2c:// or h2://");
    }
}
