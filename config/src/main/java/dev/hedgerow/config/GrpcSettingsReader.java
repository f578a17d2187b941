package dev.hedgerow.config;

import dev.hedgerow.wire.GrpcStatus;
import dev.hedgerow.wire.Url;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the keys of the {@code http} section and of its routes that concern only gRPC. */
final class GrpcSettingsReader {
    private static final List<String> STATUS_NAMES =
            Stream.of(GrpcStatus.values()).map(GrpcStatus::name).toList();

    private GrpcSettingsReader() {}

    /**
     * Reads the settings from the {@code http} section. A call without a deadline may be a watch, so it is timed only if the
     * scenario asks for a timeout.
     */
    static GrpcSettings read(Setting http) {
        GrpcSettings defaults = GrpcSettings.DEFAULT;
        Setting timeout = http.get(http.get("grpc_timeout").isGiven() ? "grpc_timeout" : "timeout");
        return new GrpcSettings(
                timeout.orElse(defaults.timeoutNanos(), HttpSettingsReader::timeoutNanos),
                http.get("max_grpc_timeout").orElse(defaults.maxTimeoutNanos(), HttpSettingsReader::timeoutNanos),
                healthService(http.get("health")));
    }

    /** Refuses a gRPC health check that some backend could never pass. The key {@code health} is in {@code section}. */
    static void requireServable(Setting section, GrpcSettings settings, List<Scenario.WorkerSpec> workers) {
        for (Scenario.WorkerSpec worker : workers) {
            Url url = worker.url();
            if (settings.healthService() != null && url != null && !url.http2()) {
                throw section.get("health")
                        .fault("gRPC needs HTTP/2, but " + url.origin()
                                + " is HTTP/1.1; write its URL with h2c:// or h2://, or give a path such as /healthz");
            }
        }
    }

    /** Reads a route's list of failing statuses, and adds those that always fail. */
    static Set<GrpcStatus> failingStatuses(Setting list) {
        Set<GrpcStatus> statuses = EnumSet.copyOf(FailureRules.DEFAULT.grpcStatuses());
        if (!statuses.addAll(
                list.items().stream().map(GrpcSettingsReader::failingStatus).toList())) {
            throw list.fault("UNAVAILABLE and RESOURCE_EXHAUSTED always fail; list the others that should,"
                    + " as in [INTERNAL], or remove this");
        }
        return statuses;
    }

    private static GrpcStatus failingStatus(Setting item) {
        String name = item.text().toUpperCase(Locale.ROOT);
        GrpcStatus status;
        if (name.matches("\\d|1[0-6]")) {
            status = GrpcStatus.parse(name);
        } else if (STATUS_NAMES.contains(name)) {
            status = GrpcStatus.valueOf(name);
        } else {
            throw item.fault(
                    "'" + item.text() + "' is not a gRPC status; " + SpellingSuggester.suggest(name, STATUS_NAMES));
        }
        if (status == GrpcStatus.OK) {
            throw item.fault("no call could succeed if OK were a failure; remove it");
        }
        return status;
    }

    /** Returns the service that a {@code health} key asks about, or null if it is not a gRPC check. */
    static @Nullable String healthService(Setting health) {
        if (!health.isMap()) {
            return health.isGiven()
                            && List.of("grpc", GrpcSettings.HEALTH_METHOD).contains(health.text())
                    ? ""
                    : null;
        }
        Setting service = health.allowing(List.of("grpc"))
                .get("grpc")
                .require("write {grpc: package.Service} for one service, or health: grpc for the whole server");
        if (!service.text().matches("[!-~]{0,512}")) {
            throw service.fault("'" + service.text() + "' is not a service's name; write one such as shop.Cart");
        }
        return service.text();
    }
}
