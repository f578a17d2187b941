package dev.hedgerow.common.page;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;

/** Supplies the script, style sheet and licence texts that HTML reports and the dispatcher's live page share. */
public final class PageTheme {
    private static final String ECHARTS_FOLDER = "/META-INF/resources/webjars/echarts/5.3.1/";
    private static final List<String> LICENCE_FILES = List.of("NOTICE", "LICENSE", "licenses/LICENSE-d3");

    private PageTheme() {}

    /**
     * Builds a page's whole script: the ECharts library, and then {@code charts.js} and the page's own sources in one
     * function scope, so that they can call each other.
     */
    public static String script(List<String> sources) {
        return chartLibrary() + "\n" + scriptWithoutLibrary(sources);
    }

    /** Returns ECharts alone, for a page that shows its text before this large file has come. */
    public static String chartLibrary() {
        return resource(PageTheme.class, ECHARTS_FOLDER + "dist/echarts.min.js");
    }

    /** Builds the rest of such a page's script. */
    public static String scriptWithoutLibrary(List<String> sources) {
        return "(() => {\n'use strict';\n" + resource(PageTheme.class, "charts.js") + "\n" + String.join("\n", sources)
                + "})();\n";
    }

    public static String style() {
        return resource(PageTheme.class, "theme.css");
    }

    /** Returns the licences of the chart library, as HTML for a page's footer. */
    public static String credits() {
        String licences = LICENCE_FILES.stream()
                .map(name -> resource(PageTheme.class, ECHARTS_FOLDER + name))
                .collect(joining("\n"));
        return "<details><summary>Drawn with Apache ECharts</summary><pre>"
                + licences.replace("&", "&amp;").replace("<", "&lt;") + "</pre></details>";
    }

    /**
     * Reads a text resource, relative to {@code owner}. Line ends become line feeds, because a browser does the same
     * before it checks a script against the hash in the page's Content-Security-Policy.
     */
    public static String resource(Class<?> owner, String name) {
        try (InputStream in = requireNonNull(owner.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8).replace("\r\n", "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
