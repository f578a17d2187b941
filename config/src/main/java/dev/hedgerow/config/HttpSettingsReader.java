package dev.hedgerow.config;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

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
    private static final int MAX_SIZE_MEBIBYTES = 64;
    private static final int MAX_TRUSTED_RANGES = 1024;
    private static final String GRPC_NEEDS_BACKENDS =
            "worker processes serve no gRPC calls, and this is for backends; remove it";

    private HttpSettingsReader() {}

    /**
     * Reads the section, which may be absent.
     *
     * @param backendsByPool whether each pool has HTTP backends, which some keys are only for
     * @param folder what the scenario's paths are relative to
     */
    static HttpSettings read(Setting http, Map<String, Boolean> backendsByPool, Path folder) {
        boolean backends = backendsByPool.containsValue(true);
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
        int replayLimitBytes = http.get("replay_limit")
                .orElse(defaults.replayLimitBytes(), limit -> limit.parse(HttpSettingsReader::bytes));
        return new HttpSettings(
                http.get("timeout").orElse(defaults.timeoutNanos(), HttpSettingsReader::timeoutNanos),
                idleNanos,
                http.get("backend_idle_timeout")
                        .orElse(Math.min(idleNanos, defaults.backendIdleNanos()), HttpSettingsReader::backendIdleNanos),
                replayLimitBytes,
                http.get("health").isGiven() ? health(http.get("health"), grpc.healthService()) : null,
                http.get("access_log").isGiven() ? http.get("access_log").file(folder) : null,
                HttpRoutesReader.read(
                        http.get("routes"), pool -> PoolSections.hasBackends(pool, backendsByPool), replayLimitBytes),
                http.get("repeatable").orElse(false, Setting::trueOrFalse),
                http.get("trusted_proxies").orElse(defaults.trustedProxies(), HttpSettingsReader::trustedProxies),
                http.get("proxy_protocol").orElse(defaults.proxyProtocol(), Setting::trueOrFalse),
                http.get("on_client_close").choice(defaults.onClientClose()),
                http.get("early_hints").orElse(defaults.earlyHints(), Setting::trueOrFalse),
                grpc);
    }

    /** Returns the settings for one pool's backends, given the pool's {@code health}, which replaces the section's. */
    static HttpSettings forPool(HttpSettings shared, Setting health) {
        HttpSettings settings = shared.withRoutes(List.of());
        if (!health.isGiven()) {
            return settings;
        }
        if (!health.isMap() && health.text().equals("none")) {
            return settings.withHealth(null, null);
        }
        String grpcService = GrpcSettingsReader.healthService(health);
        return settings.withHealth(health(health, grpcService), grpcService);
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

    private static String health(Setting setting, @Nullable String grpcService) {
        if (grpcService != null) {
            return GrpcSettings.HEALTH_METHOD;
        }
        if (!setting.text().matches("/[!-~]*")) {
            throw setting.fault(
                    "'" + setting.text() + "' is not a path; write one such as /healthz, or grpc for grpc.health.v1");
        }
        return setting.text();
    }

    static long timeoutNanos(Setting setting) {
        if (setting.nanos() == 0) {
            throw setting.fault("no request would get through; give a time above 0");
        }
        return setting.nanos();
    }

    static int bytes(String text) {
        Matcher size = SIZE.matcher(text);
        if (size.matches()) {
            long bytes = Long.parseLong(size.group(1))
                    << (10 * List.of("B", "KiB", "MiB").indexOf(size.group(2)));
            if (bytes <= (long) MAX_SIZE_MEBIBYTES << 20) {
                return (int) bytes;
            }
        }
        throw new IllegalArgumentException(
                "'" + text + "' will not do; write a size from 0B to " + MAX_SIZE_MEBIBYTES + "MiB, such as 256KiB");
    }
}
