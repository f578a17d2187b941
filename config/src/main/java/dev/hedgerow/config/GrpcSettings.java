package dev.hedgerow.config;

import dev.hedgerow.core.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * The keys of the {@code http} section that concern only gRPC.
 *
 * @param timeoutNanos how long a call without a deadline may wait for its response's headers once its request has ended, or
 *     {@link Nanos#NEVER}
 * @param maxTimeoutNanos the longest deadline of a client that is honoured
 * @param healthService the service about which {@link #HEALTH_METHOD} is asked, which is empty for the whole server. It is
 *     null if health is not checked that way
 */
public record GrpcSettings(
        long timeoutNanos, long maxTimeoutNanos, @Nullable String healthService) {
    public static final String HEALTH_METHOD = "/grpc.health.v1.Health/Check";

    public static final GrpcSettings DEFAULT = new GrpcSettings(Nanos.NEVER, 24 * 3600 * Nanos.PER_SECOND, null);
}
