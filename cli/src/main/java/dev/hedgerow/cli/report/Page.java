package dev.hedgerow.cli.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;

/** One HTML file that holds the data, the chart library and the code that draws, and may load nothing else. */
final class Page {
    private static final String LIBRARY = "/META-INF/resources/webjars/echarts/5.3.1/";
    private static final List<String> LICENCES = List.of("NOTICE", "LICENSE", "licenses/LICENSE-d3");
    private static final List<String> SCRIPTS = List.of(
            "charts.js",
            "study.js",
            "sweep.js",
            "tradeoff.js",
            "percentiles.js",
            "timeline.js",
            "tables.js",
            "report.js");

    private static final String START = """
            <!DOCTYPE html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="generator" content="Hedgerow">
            """;
    private static final String REST = """
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src '%s'">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>Hedgerow report</title>
            <style>%s</style>
            <main><noscript>This report needs JavaScript.</noscript></main>
            <footer><details><summary>Drawn with Apache ECharts</summary><pre>%s</pre></details></footer>
            <script type="application/json" id="results">%s</script>
            <script>%s</script>
            </html>
            """;

    private Page() {}

    static String html(JsonNode results) throws IOException {
        String script = resource(LIBRARY + "dist/echarts.min.js") + "\n(() => {\n'use strict';\n"
                + SCRIPTS.stream().map(Page::resource).collect(joining("\n")) + "})();\n";
        String licences =
                LICENCES.stream().map(name -> resource(LIBRARY + name)).collect(joining("\n"));
        // Without a < no name can end the script element that holds it.
        String data = new ObjectMapper().writeValueAsString(results).replace("<", "\\u003c");
        return START
                + REST.formatted(
                        hash(script),
                        resource("theme.css"),
                        licences.replace("&", "&amp;").replace("<", "&lt;"),
                        data,
                        script);
    }

    static boolean isOne(Path file) throws IOException {
        if (!Files.isRegularFile(file)) {
            return false;
        }
        try (InputStream in = Files.newInputStream(file)) {
            return new String(in.readNBytes(START.length()), UTF_8).equals(START);
        }
    }

    /** With the line ends that a browser hashes. */
    private static String resource(String name) {
        try (InputStream in = requireNonNull(Page.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8).replace("\r\n", "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String hash(String script) {
        try {
            byte[] digest = MessageDigest.getInstance("SHA-256").digest(script.getBytes(UTF_8));
            return "sha256-" + Base64.getEncoder().encodeToString(digest);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }
}
