package dev.hedgerow.config;

import dev.hedgerow.wire.GrpcStatus;
import java.util.Set;

/**
 * A route's {@code fails_on}: the responses that are a backend's failure, so that another copy may do better.
 *
 * @param grpcStatuses the statuses that fail a gRPC call's copy, including those that always do
 */
public record FailureRules(Set<GrpcStatus> grpcStatuses) {
    public static final FailureRules DEFAULT =
            new FailureRules(Set.of(GrpcStatus.UNAVAILABLE, GrpcStatus.RESOURCE_EXHAUSTED));

    public FailureRules {
        grpcStatuses = Set.copyOf(grpcStatuses);
    }
}
