package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.kind.KindTable;
import dev.hedgerow.core.schedule.Job;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests the shapes together with the table that makes kinds of them. */
class PathShapesTest {
    private final PathShapes shapes = new PathShapes(PathShapes.Detail.FINE);
    private final KindTable table = new KindTable();
    private final RequestKinds requestKinds = new RequestKinds(table);
    private final Random random = new Random(1);
    private long nowNanos;

    @ParameterizedTest
    @CsvSource({
        "/users/7, /users/8?full=/a/b, true",
        "/users/7, /users//8/, true",
        "/cart;jsessionid=abc/items, /cart;jsessionid=xyz/items, true",
        "/users/7, /users/7/export, false",
        "/users/7, /users/me, false",
        "/users/7, /users, false",
        "/reports/7.json, /reports/7.pdf, false",
        "/a/b, /b/a, false",
        "/ab/c, /a/bc, false"
    })
    void twoBusyPathsHaveOneShapeOnlyIfTheyDifferInIds(String one, String other, boolean alike) {
        for (int round = 0; round < 50; round++) {
            shapeOf(one);
            shapeOf(other);
        }
        assertThat(shapeOf(one) == shapeOf(other)).isEqualTo(alike);
    }

    @Test
    void theMethodIsPartOfTheShape() {
        assertThat(shapes.shapeOf("POST", "/a", 0)).isNotEqualTo(shapes.shapeOf("GET", "/a", 0));
    }

    @Test
    void aLoneEndpointHasOneKindFromItsFirstRequest() {
        assertThat(run(2, 5000, () -> "/api/v1/users/" + random.nextInt(1000) + "/profile"))
                .hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({
        "number, 2",
        "number, 300",
        "uuid, 300",
        "token, 2",
        "token, 300",
        "slug, 2",
        "slug, 300",
        "file, 300",
        "user, 2",
        "user, 300",
        "user, 3000"
    })
    void endpointsAreApartWhateverTheirIdsLookLike(String idForm, double perSecond) {
        List<String> users = IntStream.range(0, 200).mapToObj(user -> word()).toList();
        Supplier<String> id = () -> switch (idForm) {
            case "number" -> Integer.toString(random.nextInt(100_000));
            case "uuid" -> new UUID(random.nextLong(), random.nextLong()).toString();
            case "token" -> token();
            case "slug" -> word() + "-" + word();
            case "file" -> word() + ".png";
            default -> users.get(random.nextInt(users.size()));
        };
        Supplier<String> quick = () -> "/api/things/" + id.get() + "/view";
        Supplier<String> slow = () -> "/api/things/" + id.get() + "/export";
        Supplier<String> mixed = () -> (random.nextInt(10) == 0 ? slow : quick).get();
        run(perSecond, 20_000, mixed);
        int quickKind = busiest(run(perSecond, 100, quick));

        assertThat(quickKind).isNotEqualTo(Job.COMMON_KIND);
        assertThat(run(perSecond, 1000, quick).get(quickKind)).isGreaterThan(950);
        assertThat(run(perSecond, 10, slow)).doesNotContainKey(quickKind);
        assertThat(table.size()).isLessThan(6);
    }

    /** The tenants are few enough to be fixed words, and at the lower rates each is too quiet for a kind. */
    @ParameterizedTest
    @CsvSource({"8, 10", "20, 2", "20, 10", "20, 30", "30, 30", "50, 30", "50, 100", "20, 300"})
    void tenantsDoNotSplitABusyEndpointIntoQuietOnes(int tenantCount, double perSecond) {
        List<String> tenants =
                IntStream.range(0, tenantCount).mapToObj(tenant -> word()).toList();
        Supplier<String> tenant = () -> "/t/" + tenants.get(random.nextInt(tenantCount));
        Supplier<String> quick = () -> tenant.get() + "/items/" + random.nextInt(1000);
        Supplier<String> slow = () -> tenant.get() + "/export";
        run(perSecond, 10_000, () -> (random.nextInt(10) == 0 ? slow : quick).get());
        Map<Integer, Integer> quickKinds = run(perSecond, 200, quick);
        quickKinds.keySet().removeAll(run(perSecond, 20, slow).keySet());

        assertThat(quickKinds.values().stream().mapToInt(Integer::intValue).sum())
                .isGreaterThan(180);
    }

    @Test
    void anEndpointThatGetsAKindOfItsOwnStartsNoneWithItsGroup() {
        run(100, 5000, () -> random.nextBoolean() ? "/api/v1/users/7/profile" : "/api/v1/orders/7/items");

        assertThat(kindOf("/api/v1/users/7/profile") + kindOf("/api/v1/orders/7/items"))
                .isEqualTo(1 + 2);
    }

    @Test
    void twentyEndpointsSideBySideAreNotTakenForIds() {
        List<String> paths =
                IntStream.range(0, 20).mapToObj(path -> "/rpc/" + word()).toList();
        run(200, 4000, () -> paths.get(random.nextInt(paths.size())));

        assertThat(paths.stream().map(this::kindOf)).doesNotHaveDuplicates().doesNotContain(Job.COMMON_KIND);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aScanTakesFewKindsAndLeavesEndpointsTheirs(boolean repeatsItsPaths) {
        run(10, 600, () -> "/api/users/" + random.nextInt(1000));
        int users = kindOf("/api/users/1");
        Random scanner = new Random(2);
        for (int request = 0; request < 100_000; request++) {
            if (repeatsItsPaths && request % 1000 == 0) {
                scanner.setSeed(2);
            }
            nowNanos += Nanos.PER_MILLI / 2;
            StringBuilder path = new StringBuilder(scanner.nextBoolean() ? "" : "/api");
            for (int depth = scanner.nextInt(8); depth >= 0; depth--) {
                path.append('/').append(Long.toString(scanner.nextLong() >>> (1 + scanner.nextInt(40)), 36));
            }
            kindOf(path.toString());
            if (request % 200 == 0) {
                assertThat(kindOf("/api/users/" + request)).isEqualTo(users);
            }
        }

        assertThat(table.size()).isLessThan(12);
    }

    @Test
    void anEndpointThatAppearsDuringAScanGetsAKind() {
        Supplier<String> scan = () -> "/" + word() + "/" + word();
        run(2000, 30_000, scan);
        run(2000, 60_000, () -> random.nextInt(200) == 0 ? "/new/thing" : scan.get());

        assertThat(kindOf("/new/thing")).isNotIn(Job.COMMON_KIND, kindOf(scan.get()), kindOf("/new/other"));
    }

    @Test
    void onlyTheBeginningOfALongPathCounts() {
        for (String beginning : List.of("/" + "x".repeat(600), "/a".repeat(12))) {
            assertThat(shapeOf(beginning + "/one")).isEqualTo(shapeOf(beginning + "/other/7".repeat(2000)));
        }
    }

    @Test
    void cutAndMutatedPathsIgnoreTheirQueriesAndLeaveABusyKindAlone() {
        String whole = "/v1/users/ann%40x.org/7.json;v=2/a8aefd6/2026-01-15T06:00/dGhpcyBpcyBhIHRva2Vu/9:stop";
        String alphabet = "/?;.:%@*-09afzAZé";
        int busy = kindOf("/busy");
        for (int round = 0; round < 300; round++) {
            StringBuilder mutated = new StringBuilder(whole);
            for (int changes = random.nextInt(8); changes > 0; changes--) {
                mutated.setCharAt(random.nextInt(whole.length()), alphabet.charAt(random.nextInt(alphabet.length())));
            }
            String path = mutated.substring(0, random.nextInt(whole.length() + 1));
            run(100, 20, () -> path);

            assertThat(new PathShapes(PathShapes.Detail.FINE).shapeOf("GET", path + "?40" + whole, 0))
                    .isEqualTo(new PathShapes(PathShapes.Detail.FINE).shapeOf("GET", path, 0));
            assertThat(kindOf("/busy")).isEqualTo(busy);
        }
    }

    /** Sends requests at even intervals, and returns how many were given each kind. */
    private Map<Integer, Integer> run(double perSecond, int requests, Supplier<String> paths) {
        Map<Integer, Integer> kinds = new HashMap<>();
        for (int request = 0; request < requests; request++) {
            nowNanos += Math.round(Nanos.PER_SECOND / perSecond);
            kinds.merge(kindOf(paths.get()), 1, Integer::sum);
        }
        return kinds;
    }

    private static int busiest(Map<Integer, Integer> kinds) {
        return kinds.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .orElseThrow()
                .getKey();
    }

    @Test
    void largeRangesHaveKindsOfTheirOwn() {
        List<String> ranges = List.of("bytes=0-99", "bytes=8388608-16777215", "bytes=-262144");
        for (int request = 0; request < 3000; request++) {
            nowNanos += 1_000_000;
            kindOf("/bucket/object", ranges.get(request % 3));
        }

        assertThat(ranges.stream().map(range -> kindOf("/bucket/object", range)))
                .doesNotHaveDuplicates();
        assertThat(kindOf("/bucket/object", "bytes=0-8000000")).isEqualTo(kindOf("/bucket/object", ranges.get(1)));
        assertThat(List.of("bytes=5-", "bytes=9-2", "bytes=0-99999999999999999999", "lines=1-9999999", ""))
                .allMatch(range -> kindOf("/bucket/object", range) == kindOf("/bucket/object"));
    }

    private int kindOf(String path) {
        return kindOf(path, null);
    }

    private int kindOf(String path, String range) {
        return requestKinds.kindOf(0, "GET", path, range, nowNanos);
    }

    private long shapeOf(String path) {
        return shapes.shapeOf("GET", path, nowNanos);
    }

    private String word() {
        StringBuilder word = new StringBuilder();
        random.ints(7, 'a', 'z' + 1).forEach(word::appendCodePoint);
        return word.toString();
    }

    private String token() {
        byte[] bytes = new byte[9];
        random.nextBytes(bytes);
        return Base64.getUrlEncoder().encodeToString(bytes);
    }
}
