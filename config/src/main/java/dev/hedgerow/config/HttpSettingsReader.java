package dev.hedgerow.config;

import dev.hedgerow.core.Terms;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads the {@code http} section. */
final class HttpSettingsReader {
    private static final List<String> KEYS = List.of(
            "timeout",
            "idle_timeout",
            "backend_idle_timeout",
            "replay_limit",
            "health",
            "access_log",
            "routes",
            "repeatable",
            "trusted_proxies",
            "proxy_protocol",
            "on_client_close",
            "early_hints",
            "grpc_timeout",
            "max_grpc_timeout");
    private static final Pattern SIZE = Pattern.compile("(\\d{1,9})\\s*(B|KiB|MiB)");
    private static final int MAX_REPLAY_MEBIBYTES = 64;
    private static final int MAX_TRUSTED_RANGES = 1024;
    private static final String GRPC_NEEDS_BACKENDS =
            "worker processes serve no gRPC calls, and this is for backends; remove it";

    private HttpSettingsReader() {}

    /**
     * Reads the section, which may be absent.
     *
     * @param backends whether the workers are HTTP backends, which some keys are only for
     * @param folder what the scenario's paths are relative to
     */
    static HttpSettings read(Setting http, boolean backends, Path folder) {
        http.allowing(KEYS);
        if (!backends) {
            http.get("health").refuse("worker processes have heartbeats, and this is for backends; remove it");
            http.get("replay_limit")
                    .refuse(
                            "for worker processes a body is the job, of 1 MiB at most, and this is for backends; remove it");
            http.get("backend_idle_timeout")
                    .refuse("a worker process keeps its one connection, and this is for backends; remove it");
            http.get("early_hints").refuse("worker processes send no hints, and this is for backends; remove it");
            http.get("grpc_timeout").refuse(GRPC_NEEDS_BACKENDS);
            http.get("max_grpc_timeout").refuse(GRPC_NEEDS_BACKENDS);
        }
        GrpcSettings grpc = GrpcSettingsReader.read(http);
        HttpSettings defaults = HttpSettings.DEFAULT;
        long idleNanos = http.get("idle_timeout").orElse(defaults.idleNanos(), HttpSettingsReader::timeoutNanos);
        return new HttpSettings(
                http.get("timeout").orElse(defaults.timeoutNanos(), HttpSettingsReader::timeoutNanos),
                idleNanos,
                http.get("backend_idle_timeout")
                        .orElse(Math.min(idleNanos, defaults.backendIdleNanos()), HttpSettingsReader::backendIdleNanos),
                http.get("replay_limit")
                        .orElse(defaults.replayLimitBytes(), limit -> limit.parse(HttpSettingsReader::bytes)),
                http.get("health").isGiven() ? health(http.get("health"), grpc) : null,
                http.get("access_log").isGiven() ? file(http.get("access_log"), folder) : null,
                routes(http.get("routes"), backends),
                http.get("repeatable").orElse(false, HttpSettingsReader::trueOrFalse),
                http.get("trusted_proxies").orElse(defaults.trustedProxies(), HttpSettingsReader::trustedProxies),
                http.get("proxy_protocol").orElse(defaults.proxyProtocol(), HttpSettingsReader::trueOrFalse),
                http.get("on_client_close").choice(defaults.onClientClose()),
                http.get("early_hints").orElse(defaults.earlyHints(), HttpSettingsReader::trueOrFalse),
                grpc);
    }

    private static TrustedProxies trustedProxies(Setting list) {
        if (list.items().isEmpty()) {
            throw list.fault("the list is empty; give addresses or ranges, as in [10.0.0.0/8], or remove it");
        }
        if (list.items().size() > MAX_TRUSTED_RANGES) {
            throw list.fault("there are more than " + MAX_TRUSTED_RANGES + " entries; merge some into ranges");
        }
        return new TrustedProxies(list.items().stream()
                .map(item -> item.parse(AddressRange::parse))
                .toList());
    }

    private static long backendIdleNanos(Setting setting) {
        if (setting.nanos() == 0) {
            throw setting.fault("give a time above 0, such as 1s");
        }
        return setting.nanos();
    }

    private static List<HttpRoute> routes(Setting list, boolean backends) {
        if (list.items().size() > Terms.MAX_ROUTE) {
            throw list.fault("there are more than " + Terms.MAX_ROUTE + " routes; merge some");
        }
        List<HttpRoute> routes = new ArrayList<>();
        for (Setting item : list.items()) {
            item.allowing(List.of("path", "methods", "replicate", "fails_on"));
            HttpRoute route = new HttpRoute(
                    path(item.get("path").require("give the path that the route covers, such as /search")),
                    item.get("methods").items().stream()
                            .map(HttpSettingsReader::method)
                            .collect(Collectors.toSet()),
                    item.get("replicate").orElse(Optional.empty(), replicate -> Optional.of(trueOrFalse(replicate))),
                    item.get("fails_on").orElse(FailureRules.DEFAULT, rules -> failureRules(rules, backends)));
            for (HttpRoute earlier : routes) {
                if (earlier.covers(route)) {
                    throw item.fault("the first match decides, and the route " + earlier.path()
                            + " takes all of these requests; put this one before it");
                }
            }
            routes.add(route);
        }
        return routes;
    }

    private static FailureRules failureRules(Setting rules, boolean backends) {
        Setting grpcStatuses = rules.allowing(List.of("grpc_status"))
                .get("grpc_status")
                .require("list the statuses that fail, as in {grpc_status: [INTERNAL]}");
        if (!backends) {
            grpcStatuses.refuse(GRPC_NEEDS_BACKENDS);
        }
        return new FailureRules(GrpcSettingsReader.failingStatuses(grpcStatuses));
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

    private static String health(Setting setting, GrpcSettings grpc) {
        if (grpc.healthService() != null) {
            return GrpcSettings.HEALTH_METHOD;
        }
        if (!setting.text().matches("/[!-~]*")) {
            throw setting.fault(
                    "'" + setting.text() + "' is not a path; write one such as /healthz, or grpc for grpc.health.v1");
        }
        return setting.text();
    }

    private static String method(Setting setting) {
        if (!setting.text().matches("[A-Za-z_-]+")) {
            throw setting.fault("'" + setting.text() + "' is not a method; list them as in [GET, POST]");
        }
        return setting.text().toUpperCase(Locale.ROOT);
    }

    /** Reads a path, which is relative to the scenario unless it was typed on the command line. */
    private static Path file(Setting setting, Path folder) {
        return setting.parse(setting.node().origin().commandLine() ? Path::of : folder::resolve);
    }

    private static boolean trueOrFalse(Setting setting) {
        return setting.oneOf(List.of("true", "false")).equals("true");
    }

    static long timeoutNanos(Setting setting) {
        if (setting.nanos() == 0) {
            throw setting.fault("no request would get through; give a time above 0");
        }
        return setting.nanos();
    }

    private static int bytes(String text) {
        Matcher size = SIZE.matcher(text);
        if (size.matches()) {
            long bytes = Long.parseLong(size.group(1))
                    << (10 * List.of("B", "KiB", "MiB").indexOf(size.group(2)));
            if (bytes <= (long) MAX_REPLAY_MEBIBYTES << 20) {
                return (int) bytes;
            }
        }
        throw new IllegalArgumentException(
                "'" + text + "' will not do; write a size from 0B to " + MAX_REPLAY_MEBIBYTES + "MiB, such as 256KiB");
    }
}
