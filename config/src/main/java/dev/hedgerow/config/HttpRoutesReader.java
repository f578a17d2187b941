package dev.hedgerow.config;

import dev.hedgerow.core.Terms;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads {@code http.routes}. */
final class HttpRoutesReader {
    private static final List<String> KEYS = List.of(
            "name",
            "host",
            "path",
            "methods",
            "body",
            "pool",
            "replicate",
            "timeout",
            "key",
            "win_at",
            "fails_on",
            "hold_limit");
    /** The characters of a header's or a cookie's name (RFC 9110, 5.6.2). */
    private static final String TOKEN = "[-!#$%&'*+.^_`|~0-9A-Za-z]+";

    private static final String KEY_FORMS = "write {query: NAME}, {header: NAME}, {cookie: NAME} or path";

    private HttpRoutesReader() {}

    /**
     * Reads the list, which may be absent.
     *
     * @param hasBackends is given each route's {@code pool}, which may be absent, and says whether that pool's workers are HTTP
     *     backends. It throws the setting's fault if there is no such pool
     * @param replayLimitBytes the largest body that is held, and so can be matched
     */
    static List<HttpRoute> read(Setting list, Predicate<Setting> hasBackends, int replayLimitBytes) {
        if (list.items().size() > Terms.MAX_ROUTE) {
            throw list.fault("there are more than " + Terms.MAX_ROUTE + " routes; merge some");
        }
        List<HttpRoute> routes = new ArrayList<>();
        for (Setting item : list.items()) {
            HttpRoute route = route(item.allowing(KEYS), hasBackends.test(item.get("pool")), routes);
            if (replayLimitBytes == 0) {
                item.get("body").refuse("with a replay_limit of 0B no body is read; raise that, or remove this");
            }
            for (HttpRoute earlier : routes) {
                if (earlier.matcher().covers(route.matcher())) {
                    throw item.fault("the first match decides, and the route " + earlier.name()
                            + " takes all of these requests; put this one before it");
                }
            }
            routes.add(route);
        }
        return routes;
    }

    private static HttpRoute route(Setting item, boolean backends, List<HttpRoute> earlier) {
        RouteMatcher matcher = new RouteMatcher(
                item.get("host").isGiven() ? host(item.get("host")) : null,
                item.get("path").isGiven() ? path(item.get("path")) : null,
                item.get("methods").items().stream()
                        .map(HttpRoutesReader::method)
                        .collect(Collectors.toSet()),
                body(item.get("body")));
        return new HttpRoute(
                item.get("name").orElse(defaultName(matcher, item, earlier), HttpRoutesReader::name),
                matcher,
                item.get("pool").isGiven() ? item.get("pool").text() : null,
                item.get("replicate").orElse(Optional.empty(), replicate -> Optional.of(replicate.trueOrFalse())),
                item.get("timeout")
                        .orElse(
                                OptionalLong.empty(),
                                timeout -> OptionalLong.of(HttpSettingsReader.timeoutNanos(timeout))),
                item.get("key").isGiven() ? key(item.get("key")) : null,
                WinRulesReader.read(item, backends));
    }

    /**
     * Names a route by its host and path. Routes by body often share those, so they add their first value, and a number if an
     * earlier route has that too.
     */
    private static String defaultName(RouteMatcher matcher, Setting item, List<HttpRoute> earlier) {
        String place = Objects.toString(matcher.host(), "") + Objects.toString(matcher.path(), "/");
        List<Setting> values = item.get("body").get("in").items();
        if (values.isEmpty()) {
            return place;
        }
        Set<String> taken = earlier.stream().map(HttpRoute::name).collect(Collectors.toSet());
        String plain = place + "#" + values.get(0).text();
        String name = plain;
        for (int number = 2; taken.contains(name); number++) {
            name = plain + " (" + number + ")";
        }
        return name;
    }

    private static String name(Setting setting) {
        if (!setting.text().matches("\\P{Cntrl}{1,100}")) {
            throw setting.fault("write a name of 1 to 100 characters on one line, such as reads");
        }
        return setting.text();
    }

    private static String host(Setting setting) {
        String host = setting.text().toLowerCase(Locale.ROOT).replaceFirst("\\.$", "");
        if (!host.matches("(\\*\\.)?[-\\w][-\\w.]*|\\[[0-9a-f:.]+]")) {
            throw setting.fault("'" + setting.text() + "' will not do; write a name such as api.example or"
                    + " '*.example', in ASCII and with no scheme, port or path. It matches on every port");
        }
        return host;
    }

    private static String path(Setting setting) {
        String path = setting.text();
        if (!path.matches("/[^?#*%;\\\\\\p{Cntrl}]*") || path.matches(".*/(/.*|\\.\\.?(/.*)?)")) {
            throw setting.fault(
                    "'" + path
                            + "' will not do; write a plain path such as /search, with no query, wildcard or escape. It covers all that lies below it");
        }
        return path;
    }

    private static String method(Setting setting) {
        if (!setting.text().matches("[A-Za-z_-]+")) {
            throw setting.fault("'" + setting.text() + "' is not a method; list them as in [GET, POST]");
        }
        return setting.text().toUpperCase(Locale.ROOT);
    }

    private static @Nullable JsonCondition body(Setting body) {
        if (!body.isGiven()) {
            return null;
        }
        body.allowing(List.of("json", "in"));
        body.get("json").require("point to a field, as in {json: /method, in: [eth_call]}");
        body.get("in").require("list the values that match, as in {json: /method, in: [eth_call]}");
        return WinRulesReader.jsonCondition(body);
    }

    private static KeySource key(Setting key) {
        if (!key.isMap()) {
            if (!(key.node() instanceof YamlNode.Text) || !key.text().equals("path")) {
                throw key.fault(KEY_FORMS);
            }
            return KeySource.PATH;
        }
        key.get("path").refuse("the whole path is the key, so write key: path");
        if (key.allowing(List.of("query", "header", "cookie")).keys().size() != 1) {
            throw key.fault("a key comes from one place; " + KEY_FORMS);
        }
        String place = key.keys().iterator().next();
        KeySource.Part part = KeySource.Part.valueOf(place.toUpperCase(Locale.ROOT));
        Setting name = key.get(place);
        if (!name.text().matches(part == KeySource.Part.QUERY ? "\\P{Cntrl}+" : TOKEN)) {
            throw name.fault("'" + name.text() + "' is not a name that a request can have; write one such as user");
        }
        return new KeySource(part, name.text());
    }
}
