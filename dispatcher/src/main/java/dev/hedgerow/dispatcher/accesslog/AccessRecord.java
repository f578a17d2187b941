package dev.hedgerow.dispatcher.accesslog;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.wire.GrpcStatus;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One retired job, as the access log keeps it. It is immutable, so it can leave the event loop.
 *
 * @param pool the name of the pool that served it, or null if the scenario names none
 * @param route the name of the route that matched, or empty if none did
 * @param status the status that the client got, or 0 if it left before that
 * @param grpcStatus the status with which a gRPC call ended, or null for any other request
 * @param stream whether the job was answered before its request had ended, or by headers with nothing after them
 * @param control whether the job was in the rollout's control group
 */
public record AccessRecord(
        Instant arrival,
        String method,
        String path,
        @Nullable String pool,
        String route,
        int status,
        @Nullable GrpcStatus grpcStatus,
        boolean stream,
        Status outcome,
        boolean control,
        long latencyNanos,
        List<CopyEntry> copies) {
    /**
     * The longest method and path that are kept, so that the records that wait for the disk take a bounded amount of
     * memory.
     */
    private static final int MAX_CHARS = 512;

    public AccessRecord {
        method = truncate(method);
        path = truncate(path);
    }

    /**
     * One of the job's copies.
     *
     * @param launchNanos the time from the job's arrival until the copy's launch
     * @param durationNanos the time from taking a slot until the response was judged, or else until giving the slot up
     * @param status the status of the response, or 0 if no head came
     * @param grpcStatus the status of a gRPC call's copy, or null if none was seen
     */
    public record CopyEntry(
            int number,
            String backend,
            long launchNanos,
            long waitNanos,
            long durationNanos,
            int status,
            @Nullable GrpcStatus grpcStatus,
            Copy.Fate fate) {
        /** Describes a released copy. {@code timeToVerdictNanos} is {@link Nanos#NEVER} if its response was not judged. */
        public static CopyEntry of(Copy copy, String backend, int status, long timeToVerdictNanos) {
            return new CopyEntry(
                    copy.number(),
                    backend,
                    copy.launchNanos() - copy.job().arrivalNanos(),
                    copy.release().waitNanos(),
                    timeToVerdictNanos == Nanos.NEVER ? copy.release().heldNanos() : timeToVerdictNanos,
                    status,
                    null,
                    copy.fate());
        }

        public CopyEntry withGrpcStatus(@Nullable GrpcStatus other) {
            return new CopyEntry(number, backend, launchNanos, waitNanos, durationNanos, status, other, fate);
        }
    }

    private static String truncate(String text) {
        return text.substring(0, Math.min(text.length(), MAX_CHARS));
    }
}
