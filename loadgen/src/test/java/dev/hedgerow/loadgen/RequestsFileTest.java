package dev.hedgerow.loadgen;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.wire.Url;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RequestsFileTest {
    private static final RequestTemplate.Header SHARED = new RequestTemplate.Header("Accept", "*/*");

    @TempDir
    private Path folder;

    private final RequestsFile reader =
            new RequestsFile(Url.parse("http://my_host/base?a=1"), null, List.of(SHARED), null);

    @Test
    void aLineSaysWhatDiffersFromTheFlags() throws IOException {
        String text = """
                # searches
                /a
                delete\t/b c\s

                HEAD http://my_host:80/d HTTP/1.1
                {"body": {"price": 1.50}, "headers": {"accept": ["a", "b"]}}
                """;

        assertThat(reader.read(Files.writeString(folder.resolve("requests"), text.replace("\n", "\r\n"), UTF_16)))
                .usingRecursiveFieldByFieldElementComparator()
                .containsExactly(
                        new RequestTemplate("GET", "/a", List.of(SHARED), new byte[0]),
                        new RequestTemplate("DELETE", "/b%20c", List.of(SHARED), new byte[0]),
                        new RequestTemplate("HEAD", "/d", List.of(SHARED), new byte[0]),
                        new RequestTemplate(
                                "POST",
                                "/base?a=1",
                                List.of(
                                        new RequestTemplate.Header("accept", "a"),
                                        new RequestTemplate.Header("accept", "b")),
                                "{\"price\":1.50}".getBytes(UTF_8)));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            search                                | line 2: write /PATH
            {"path": "/a"                         | line 2 is not JSON
            {"url": "/a"}                         | line 2: the keys are method, path, headers, body, not url
            http://other/a                        | line 2: http://other:80 is not the target
            {"headers": {"A": "b\\r\\nC: d"}}     | line 2: the header A holds a line break
            {"headers": {"Content-Length": 1}}    | line 2: the body's length is sent by itself
            """)
    void aBadLineIsNamed(String line, String message) throws IOException {
        Path file = Files.writeString(folder.resolve("requests"), "/\n" + line);

        assertThatThrownBy(() -> reader.read(file)).hasMessageStartingWith(message);
    }
}
