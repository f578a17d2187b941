package dev.hedgerow.dispatcher.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.dispatcher.content.JsonFieldScanner;
import dev.hedgerow.dispatcher.pool.RouteTable;
import dev.hedgerow.http.RequestHead;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RouterTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            API.Example:8080 | /v1/x        | api.example/v1 | true
            api.example.     | /%761        | api.example/v1 | true
            api.example      | /v2          | *.example/     | true
            example          | /v1          | ''             | true
            notexample       | /v1          | ''             | true
                             | /v1          | ''             | true
            [::1]:80         | /v1          | [::1]/         | true
            api.example      | /v1/a%2Fb    | api.example/v1 | false
            api.example      | /v1/100%     | api.example/v1 | false
            api.example      | /v1/../x     | *.example/     | false
            api.example      | /v1/%2e.%2Fx | *.example/     | false
            store.example    | /a//b        | *.example/     | true
            """)
    void aRequestIsRoutedByItsHostAndPath(String host, String target, String route, boolean isRepeatable) {
        Router.Match match = router("{host: Api.example, path: /v1}, {host: '*.example'}, {host: '[::1]'}")
                .match(new RequestHead(HttpMethod.GET, target, host, new DefaultHttpHeaders(), 0));

        assertThat(match.name()).isEqualTo(route);
        assertThat(match.isRepeatable()).isEqualTo(isRepeatable);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"m": "read"}                  | reads | true  | true
            {"m": "Read"}                  | rest  | false | true
            {"m": "write"}                 | rest  | false | false
            {"p": {"m": "read"}}           | rest  | false | true
            [{"m": "read"}, {"m": "get"}]  | reads | true  | true
            [{"m": "read"}, {"m": "write"}]| rest  | false | false
            [{"m": "read"}, {}]            | rest  | false | true
            []                             | rest  | false | true
            {"m": "read", "m": "write"}    | rest  | false | false
            {"m": "write", "m": "read"}    | rest  | false | false
            {"m": "read", "M": "write"}    | rest  | false | false
            {"M": "write"}                 | rest  | false | false
            {"m": ["write"]}               | rest  | false | false
            {"m": "read"}{"m": "write"}    | rest  | false | false
            {"m": "read"                   | rest  | false | false
            """)
    void aBodyThatMightWriteRunsOnceWhetherReadsOrWritesAreListed(
            String body, String route, boolean repeatsByReads, boolean repeatsByWrites) {
        Router.Match byReads =
                match("{name: reads, body: {json: /m, in: [read, get]}, replicate: true}, {name: rest}", body);
        Router.Match byWrites = match("{body: {json: /m, in: [write]}, replicate: false}, {replicate: true}", body);

        assertThat(byReads.name()).isEqualTo(route);
        assertThat(byReads.isRepeatable()).isEqualTo(repeatsByReads);
        assertThat(byWrites.isRepeatable()).isEqualTo(repeatsByWrites);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            POST | /rpc       | 10      |                                | true  | false
            POST | /rpc       | -2      | Content-Encoding: gzip         | true  | false
            POST | /rpc       | 1048576 | Content-Type: text/plain       | true  | false
            POST | /rpc       | 1048577 |                                | false | false
            POST | /rpc       | 10      | Content-Encoding: br           | false | false
            POST | /rpc       | 0       |                                | false | true
            POST | /rpc       | -2      | Content-Type: application/grpc | false | true
            POST | /rpc/files | 10      |                                | false | true
            POST | /other     | 10      |                                | false | true
            PUT  | /rpc       | 10      |                                | false | true
            """)
    void onlyABodyThatCouldDecideIsAwaitedAndOneThatStaysUnreadRunsOnce(
            String method, String path, long length, String field, boolean isAwaited, boolean repeatsUnread) {
        Router router = router("""
                {path: /rpc/files, replicate: true},
                {path: /rpc, methods: [POST], body: {json: /m, in: [write]}},
                {replicate: true}""");
        RequestHead request =
                new RequestHead(HttpMethod.valueOf(method), path, "a", headers(field), length, false, "2");

        assertThat(router.needsBody(request)).isEqualTo(isAwaited);
        assertThat(router.match(request).isRepeatable()).isEqualTo(repeatsUnread);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {query: user}    | /?xuser=1&bad=%&us%65r=Zo%C3%AB+B&user=2 |                          | Zoë B
            {query: user}    | /?user=                                  |                          |
            {query: user}    | /user=1                                  |                          |
            {header: X-User} | /                                        | x-user: ZoÃ« B           | Zoë B
            {header: X-User} | /                                        |                          |
            {header: host}   | /                                        |                          | a
            {cookie: id}     | /                                        | Cookie: xid=1; id="7"; b | 7
            {cookie: id}     | /                                        | Cookie: ID=1             |
            path             | /a%20b+c?d=e                             |                          | /a b+c
            """)
    void theKeyIsTheSameBytesWhereverItIsWritten(String source, String target, String field, String key) {
        Router.Match match = router("{key: " + source + "}")
                .match(new RequestHead(HttpMethod.GET, target, "A:80", headers(field), 0));

        assertThat(match.key()).isEqualTo(key == null ? null : JobKey.of(key));
    }

    private static HttpHeaders headers(String field) {
        HttpHeaders headers = new DefaultHttpHeaders();
        return field == null ? headers : headers.add(field.split(": ", 2)[0], field.split(": ", 2)[1]);
    }

    private static Router.Match match(String routes, String body) {
        byte[] bytes = body.getBytes(UTF_8);
        RequestHead request = new RequestHead(HttpMethod.POST, "/", "a", new DefaultHttpHeaders(), bytes.length);
        return router(routes).match(request, pointer -> {
            JsonFieldScanner json = new JsonFieldScanner(pointer, true);
            json.accept(bytes, 0, bytes.length);
            json.endOfInput();
            return json.values();
        });
    }

    private static Router router(String routes) {
        String text = "{workers: [{urls: [http://a, http://b]}], http: {routes: [" + routes + "]}}";
        HttpSettings settings = new DispatcherFlags(List.of(), List.of(), null, true, false)
                .scenario(new ScenarioSource("test", text, "folder", List.of()), SampleLoader.NONE)
                .http();
        List<Integer> numbers =
                IntStream.rangeClosed(1, settings.routes().size()).boxed().toList();
        return new Router(settings, new RouteTable(settings.routes(), numbers), ContentJudge::forRequest);
    }
}
