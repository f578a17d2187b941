package dev.hedgerow.dispatcher.admin;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import dev.hedgerow.common.page.PageTheme;
import dev.hedgerow.dispatcher.admin.AdminServer.Response;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Serves the live page's files, and the updates that it polls for every second. Nothing is loaded until a browser
 * comes.
 */
final class LivePage {
    private static final List<String> SCRIPTS = List.of("feed.js", "trends.js", "cards.js", "pools.js", "benefit.js", "live.js");
    private static final Pattern CURSOR = Pattern.compile("feed=([\\w-]*)&after=(\\d{1,18})");

    private final LiveFeed feed;

    /** Holds the mapper in a class of its own, so that Jackson is loaded only at the first poll. */
    private static final class Json {
        static final ObjectMapper MAPPER =
                new ObjectMapper().setPropertyNamingStrategy(new PropertyNamingStrategies.SnakeCaseStrategy());
    }

    LivePage(LiveFeed feed) {
        this.feed = feed;
    }

    /** Returns the handler of each of the page's paths. */
    Map<String, Function<URI, Response>> routes() {
        return Map.of(
                "/", uri -> file("text/html", resource("live.html").replace("<!-- credits -->", PageTheme.credits())),
                "/live.css", uri -> file("text/css", PageTheme.style() + resource("live.css") + resource("benefit.css")),
                "/live.js",
                        uri -> file(
                                "text/javascript",
                                PageTheme.script(
                                        SCRIPTS.stream().map(LivePage::resource).toList())),
                "/live.json", this::update,
                "/benefit.json", uri -> json(feed.benefit()));
    }

    private Response update(URI uri) {
        Matcher cursor = CURSOR.matcher(Objects.requireNonNullElse(uri.getQuery(), "feed=&after=0"));
        if (!cursor.matches()) {
            return new Response(400, AdminServer.PLAIN_TEXT, "give no query, or feed=ID&after=NUMBER\n");
        }
        return json(feed.after(cursor.group(1), Long.parseLong(cursor.group(2))));
    }

    private static Response json(@Nullable Object value) {
        try {
            return new Response(200, "application/json", Json.MAPPER.writeValueAsString(value));
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Response file(String type, String text) {
        return new Response(200, type + "; charset=utf-8", text);
    }

    private static String resource(String name) {
        return PageTheme.resource(LivePage.class, name);
    }
}
