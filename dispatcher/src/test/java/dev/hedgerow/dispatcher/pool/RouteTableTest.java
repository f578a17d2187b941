package dev.hedgerow.dispatcher.pool;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.ScenarioReader;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.core.Terms;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RouteTableTest {
    private final BitSet stillInUse = new BitSet();

    @Test
    void aRouteKeepsItsNumberWhileItsLatenciesMeanTheSame() {
        RouteTable first = follow(RouteTable.EMPTY, "{path: /a}, {path: /b}, {path: /c}");
        stillInUse.set(4);
        RouteTable next = follow(first, "{path: /new}, {path: /c, timeout: 1s}, {path: /a, win_at: end}");

        assertThat(first.numbers()).containsExactly(1, 2, 3);
        assertThat(next.numbers()).containsExactly(5, 3, 6);
        assertThat(first.numbersEndedBy(next)).containsExactly(1, 2);
        assertThat(follow(next, "{path: /d}").numbers()).containsExactly(1);
    }

    @Test
    void aFullTableCanBeReplacedAsAWhole() {
        RouteTable first = follow(RouteTable.EMPTY, all("old"));
        RouteTable next = follow(first, all("new"));

        assertThat(next.numbers()).isEqualTo(first.numbers());
        assertThat(first.numbersEndedBy(next)).hasSize(Terms.MAX_ROUTE);
    }

    private static String all(String prefix) {
        return IntStream.range(0, Terms.MAX_ROUTE)
                .mapToObj(index -> "{path: /" + prefix + index + "}")
                .collect(joining(", "));
    }

    private RouteTable follow(RouteTable table, String routes) {
        String text = "{workers: [{urls: [http://a]}], http: {routes: [" + routes + "]}}";
        List<HttpRoute> next = ScenarioReader.readOnlyPoint(
                        new ScenarioSource("s.yaml", text, "", List.of()), ScenarioUse.DISPATCH, SampleLoader.NONE)
                .http()
                .routes();
        return table.followedBy(next, stillInUse);
    }
}
