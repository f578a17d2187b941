package dev.hedgerow.common.page;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;

/** What reports and the live page share: the chart library, the code around it, and the theme. */
public final class PageTheme {
    private static final String LIBRARY = "/META-INF/resources/webjars/echarts/5.3.1/";
    private static final List<String> LICENCES = List.of("NOTICE", "LICENSE", "licenses/LICENSE-d3");

    private PageTheme() {}

    /** The library, and then {@code charts.js} and a page's own sources in one scope. */
    public static String script(List<String> sources) {
        return resource(PageTheme.class, LIBRARY + "dist/echarts.min.js") + "\n(() => {\n'use strict';\n"
                + resource(PageTheme.class, "charts.js") + "\n" + String.join("\n", sources) + "})();\n";
    }

    public static String style() {
        return resource(PageTheme.class, "theme.css");
    }

    /** The library's licences, as HTML. */
    public static String credits() {
        String licences = LICENCES.stream()
                .map(name -> resource(PageTheme.class, LIBRARY + name))
                .collect(joining("\n"));
        return "<details><summary>Drawn with Apache ECharts</summary><pre>"
                + licences.replace("&", "&amp;").replace("<", "&lt;") + "</pre></details>";
    }

    /** With the line ends that a browser hashes. */
    public static String resource(Class<?> owner, String name) {
        try (InputStream in = requireNonNull(owner.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8).replace("\r\n", "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
