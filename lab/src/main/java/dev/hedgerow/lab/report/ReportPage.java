package dev.hedgerow.lab.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.hedgerow.common.page.PageTheme;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;

/**
 * Assembles the report's HTML. The one file holds the data, the chart library and the code that draws, and its
 * Content-Security-Policy forbids loading anything else.
 */
final class ReportPage {
    private static final List<String> SCRIPTS = List.of(
            "study.js",
            "marks.js",
            "sweep.js",
            "tradeoff.js",
            "percentiles.js",
            "overtime.js",
            "timeline.js",
            "tables.js",
            "plan.js",
            "report.js");

    private static final String PREAMBLE = """
            <!DOCTYPE html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="generator" content="Hedgerow">
            """;
    private static final String TEMPLATE = """
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src '%s'">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>Hedgerow report</title>
            <style>%s</style>
            <main><noscript>This report needs JavaScript.</noscript></main>
            <footer>%s</footer>
            <script type="application/json" id="results">%s</script>
            <script type="application/json" id="overview">%s</script>
            <script>%s</script>
            </html>
            """;

    private ReportPage() {}

    /**
     * Returns the page.
     *
     * @param overview what concerns the results as wholes: their {@code warnings} and their {@code comparison}
     */
    static String html(JsonNode results, JsonNode overview) throws IOException {
        String script = PageTheme.script(SCRIPTS.stream()
                .map(name -> PageTheme.resource(ReportPage.class, name))
                .toList());
        return PREAMBLE
                + TEMPLATE.formatted(
                        cspHash(script),
                        PageTheme.style() + PageTheme.resource(ReportPage.class, "report.css"),
                        PageTheme.credits(),
                        embedded(results),
                        embedded(overview),
                        script);
    }

    /** Writes JSON for a script element. Escaping each {@code <} keeps a name in the data from closing that element. */
    private static String embedded(JsonNode data) throws IOException {
        return new ObjectMapper().writeValueAsString(data).replace("<", "\\u003c");
    }

    /** Whether a file starts as the reports that this class writes do. */
    static boolean isReport(Path file) throws IOException {
        if (!Files.isRegularFile(file)) {
            return false;
        }
        try (InputStream in = Files.newInputStream(file)) {
            return new String(in.readNBytes(PREAMBLE.length()), UTF_8).equals(PREAMBLE);
        }
    }

    private static String cspHash(String script) {
        try {
            byte[] digest = MessageDigest.getInstance("SHA-256").digest(script.getBytes(UTF_8));
            return "sha256-" + Base64.getEncoder().encodeToString(digest);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }
}
