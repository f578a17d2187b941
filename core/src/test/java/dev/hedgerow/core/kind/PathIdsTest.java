package dev.hedgerow.core.kind;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Base64;
import java.util.HexFormat;
import java.util.Random;
import java.util.UUID;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PathIdsTest {
    private final Random random = new Random(1);

    @ParameterizedTest
    @CsvSource(delimiter = ' ', textBlock = """
            /users/7 /users/*
            /users/7/orders/-12/ /users/*/orders/*/
            /users/7.json /users/*.json
            /dist/1.2.3.tar.gz /dist/*.tar.gz
            /jobs/42:cancel /jobs/*:cancel
            /days/2026-01-15 /days/*
            /at/2026-01-15T06:00:00Z/cpu /at/*/cpu
            /hosts/10.0.0.1 /hosts/*
            /near/52.5,-13.4 /near/*
            /orders/ORD-20417 /orders/*
            /commit/a8aefd6 /commit/*
            /blob/deadbeefdeadbeef /blob/*
            /t/01ARZ3NDEKTSV4RRFFQ69G5FAV /t/*
            /t/dGhpcyBpcyBhIHRva2Vu== /t/*
            /mail/ann%40example /mail/*
            /mail/ann@example/inbox /mail/*/inbox
            """)
    void idsAreFolded(String path, String folded) {
        assertThat(PathIds.fold(path)).isEqualTo(folded);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "/",
                "//",
                "7 is a label",
                "/api/v1/oauth2/sha256/s3",
                "/apis/v1beta1/feed/decade",
                "/etcdserverpb.KV/Range",
                "/getUserAccountDetailsByIdAndOrg",
                "/exportToCSVAndSendURL",
                "/.well-known/openid-configuration",
                "/@scope/index.html",
                "/%D0%BF%D0%BE%D0%B8%D1%81%D0%BA",
                "/a%",
                "/-"
            })
    void namesAreKept(String path) {
        assertThat(PathIds.fold(path)).isEqualTo(path);
    }

    @Test
    void everyRandomUuidAndHashIsFoldedAndNearlyEveryToken() {
        int tokensKept = 0;
        for (int round = 0; round < 2000; round++) {
            byte[] bytes = new byte[24];
            random.nextBytes(bytes);
            assertThat(PathIds.fold("/" + UUID.nameUUIDFromBytes(bytes) + "/"
                            + HexFormat.of().formatHex(bytes)))
                    .isEqualTo("/*/*");
            tokensKept += PathIds.fold("/" + Base64.getUrlEncoder().encodeToString(bytes))
                            .equals("/*")
                    ? 0
                    : 1;
        }
        assertThat(tokensKept).isLessThan(40);
    }

    /** A folded path is offered to users as a filter, so it must match the path that it came from. */
    @Test
    void aCutOrMutatedPathFitsItsFoldedFormAndFoldsAsItsPartsDo() {
        String whole = "/v1/users/ann%40x.org/7.json/a8aefd6/2026-01-15T06:00/dGhpcyBpcyBhIHRva2Vu/9:stop";
        String alphabet = "/.:%@-09afzAZé";
        for (int round = 0; round < 3000; round++) {
            StringBuilder mutated = new StringBuilder(whole);
            for (int changes = random.nextInt(8); changes > 0; changes--) {
                mutated.setCharAt(random.nextInt(whole.length()), alphabet.charAt(random.nextInt(alphabet.length())));
            }
            String path = mutated.substring(0, random.nextInt(whole.length() + 1));
            String folded = PathIds.fold(path);
            int split = Math.max(0, path.lastIndexOf('/', random.nextInt(whole.length())));

            assertThat(path).matches(Pattern.quote(folded).replace("*", "\\E[^/]+\\Q"));
            assertThat(PathIds.fold(path.substring(0, split)) + PathIds.fold(path.substring(split)))
                    .isEqualTo(folded);
        }
    }
}
