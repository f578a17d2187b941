package dev.hedgerow.config;

import dev.hedgerow.wire.GrpcStatus;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A route's {@code fails_on}: the responses that are failures, so that another copy may do better.
 *
 * @param statuses the HTTP statuses that fail a copy
 * @param json what fails a copy if its body or first event holds it, or null if bodies fail none
 * @param grpcStatuses the statuses that fail a gRPC call's copy, including those that always do
 */
public record FailureRules(Set<Integer> statuses, @Nullable JsonCondition json, Set<GrpcStatus> grpcStatuses) {
    /** Fails a 429, and any status from 500 up. */
    public static final FailureRules DEFAULT = new FailureRules(
            IntStream.concat(IntStream.of(429), IntStream.rangeClosed(500, 999))
                    .boxed()
                    .collect(Collectors.toSet()),
            null,
            Set.of(GrpcStatus.UNAVAILABLE, GrpcStatus.RESOURCE_EXHAUSTED));

    public FailureRules {
        statuses = Set.copyOf(statuses);
        grpcStatuses = Set.copyOf(grpcStatuses);
    }
}
