package dev.hedgerow.loadgen;

import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.http.grpc.GrpcFields;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.List;

/** Says what outcome a job has, from the way in which its response ended. */
final class ResponseOutcomes {
    private static final Outcome COMPLETED = new Outcome(Status.COMPLETED, "", List.of());
    /** How much of a server's own message goes into the reason of an outcome. */
    private static final int MAX_QUOTED_CHARS = 200;

    private ResponseOutcomes() {}

    /**
     * Judges a whole response. A gRPC status counts even if the request was not a gRPC call, because a gRPC server may
     * refuse such a request with HTTP 200.
     */
    static Outcome of(ResponseHead head, HttpHeaders trailers, boolean grpcCall) {
        HttpHeaders last = head.endsStream() ? head.headers() : trailers;
        boolean hiddenStatus = GrpcFields.isGrpc(head) && GrpcFields.status(last) != null;
        return grpcCall || hiddenStatus ? ofGrpc(head, last) : ofHttp(head);
    }

    private static Outcome ofHttp(ResponseHead head) {
        if (head.code() >= 200 && head.code() < 400) {
            return COMPLETED;
        }
        return Outcome.unanswered(
                switch (head.code()) {
                    case 429, 503 -> Status.REJECTED;
                    case 504 -> Status.TIMED_OUT;
                    default -> Status.FAILED;
                },
                "HTTP " + head.status());
    }

    /** Judges a unary call, which has succeeded only if its status is OK. */
    private static Outcome ofGrpc(ResponseHead head, HttpHeaders last) {
        GrpcStatus status = GrpcFields.status(last);
        if (status == null) {
            return head.code() >= 400
                    ? ofHttp(head)
                    : Outcome.unanswered(Status.FAILED, "HTTP " + head.status() + " without a grpc-status");
        }
        if (status == GrpcStatus.OK) {
            return COMPLETED;
        }
        String message = GrpcFields.message(last).replaceAll("\\p{C}", " ");
        return Outcome.unanswered(
                switch (status) {
                    case RESOURCE_EXHAUSTED, UNAVAILABLE -> Status.REJECTED;
                    case DEADLINE_EXCEEDED -> Status.TIMED_OUT;
                    default -> Status.FAILED;
                },
                "gRPC " + status + (message.isEmpty() ? "" : ": ")
                        + message.substring(0, Math.min(message.length(), MAX_QUOTED_CHARS)));
    }

    static Outcome ofFailure(StreamFailure failure) {
        if (failure.unprocessed()) {
            return Outcome.unanswered(Status.REJECTED, "the server did not take the request: " + failure.detail());
        }
        return Outcome.unanswered(
                Status.FAILED,
                switch (failure.cause()) {
                    case CLOSED, ROTATED -> "the connection closed before the response was whole";
                    case MALFORMED -> "the response is broken: " + failure.detail();
                    case RESET -> "the server gave no whole response: " + failure.detail();
                    case ERROR -> failure.detail();
                });
    }
}
