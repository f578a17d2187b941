package dev.hedgerow.dispatcher.admin;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.module.SimpleModule;
import dev.hedgerow.common.page.PageTheme;
import dev.hedgerow.dispatcher.admin.AdminServer.Response;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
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
    private static final List<String> SCRIPTS = List.of(
            "feed.js",
            "patch.js",
            "trends.js",
            "cards.js",
            "workers.js",
            "pools.js",
            "notices.js",
            "benefit.js",
            "live.js");
    private static final Pattern CURSOR =
            Pattern.compile("feed=([\\w-]*)&after=(\\d{1,18})(?:&before=(\\d{1,18}))?(?:&newest=(\\d{1,9}))?");

    private final LiveFeed feed;

    /** Holds the mapper in a class of its own, so that Jackson is loaded only at the first poll. */
    private static final class Json {
        static final ObjectMapper MAPPER = new ObjectMapper()
                .setPropertyNamingStrategy(new PropertyNamingStrategies.SnakeCaseStrategy())
                .registerModule(new SimpleModule().addSerializer(Double.class, new ShortDoubleSerializer()));
    }

    /** Writes four significant digits. The others would be most of a compressed history, and the page shows none of them. */
    private static final class ShortDoubleSerializer extends JsonSerializer<Double> {
        private static final MathContext PRECISION = new MathContext(4);

        @Override
        public void serialize(Double value, JsonGenerator out, SerializerProvider provider) throws IOException {
            out.writeNumber(Double.isFinite(value) ? new BigDecimal(value, PRECISION).doubleValue() : value);
        }
    }

    LivePage(LiveFeed feed) {
        this.feed = feed;
    }

    /** Returns the handler of each of the page's paths. */
    Map<String, Function<URI, Response>> routes() {
        return Map.of(
                "/", uri -> file("text/html", resource("live.html").replace("<!-- credits -->", PageTheme.credits())),
                "/live.css",
                        uri -> file("text/css", PageTheme.style() + resource("live.css") + resource("benefit.css")),
                "/live.js",
                        uri -> file(
                                "text/javascript",
                                PageTheme.scriptWithoutLibrary(
                                        SCRIPTS.stream().map(LivePage::resource).toList())),
                "/echarts.js",
                        uri -> new Response(
                                200, "text/javascript; charset=utf-8", PageTheme.chartLibrary(), "max-age=86400"),
                "/live.json", this::update,
                "/benefit.json", uri -> json(feed.benefit()));
    }

    private Response update(URI uri) {
        Matcher cursor = CURSOR.matcher(Objects.requireNonNullElse(uri.getQuery(), "feed=&after=0"));
        if (!cursor.matches()) {
            return new Response(400, AdminServer.PLAIN_TEXT, "give no query, or feed=ID&after=NUMBER\n");
        }
        long before = cursor.group(3) == null ? Long.MAX_VALUE : Long.parseLong(cursor.group(3));
        int newest = cursor.group(4) == null ? LiveFeed.MAX_SAMPLES : Integer.parseInt(cursor.group(4));
        return json(feed.after(cursor.group(1), Long.parseLong(cursor.group(2)), before, newest));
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
