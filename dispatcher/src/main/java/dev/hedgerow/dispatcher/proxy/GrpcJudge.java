package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.WinRules;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.grpc.GrpcFields;
import dev.hedgerow.http.grpc.GrpcMessageScanner;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * Judges one copy of a gRPC call. It wins at its first whole message, or at a status that is not a failure. Headers decide
 * nothing, because a failure may follow them, unless so long a quiet follows that the call must be a stream.
 */
final class GrpcJudge implements ResponseJudge {
    /** How long a copy stays undecided after its headers, if nothing follows them and its client has finished sending. */
    static final long QUIET_NANOS = 5 * Nanos.PER_SECOND;
    /** The same while the client is still sending, and may be waiting for those headers before it goes on. */
    private static final long QUIET_WHILE_UPLOADING_NANOS = 100 * Nanos.PER_MILLI;

    private final Job job;
    private final WinRules rules;
    private final GrpcMessageScanner messages = new GrpcMessageScanner();

    private boolean hasData;
    private @Nullable GrpcStatus status;
    private long pushbackNanos;
    private boolean wonQuietly;

    GrpcJudge(Job job, WinRules rules) {
        this.job = job;
        this.rules = rules;
    }

    /** Decides a response that is trailers-only. One that is not gRPC's at all also fails by its HTTP status. */
    @Override
    public Verdict onHead(ResponseHead head) {
        GrpcStatus ofHead = GrpcFields.statusOfHead(head);
        if (ofHead == null) {
            return Verdict.UNDECIDED;
        }
        Verdict verdict = judge(ofHead, head.headers());
        return verdict == Verdict.WINS ? new StatusCodeJudge(rules.failsOn()).onHead(head) : verdict;
    }

    /**
     * A call that cannot have another copy wins at its first byte, since nothing is gained by holding that back. Under {@code
     * win_at: end} any other waits for its status, unless its client is still sending and may need the message to go on.
     */
    @Override
    public Verdict onData(ByteBuf part) {
        messages.scan(part.duplicate());
        hasData = true;
        boolean awaitsStatus = rules.winAt() == WinRules.WinAt.END && !job.isUploading();
        boolean hasAnswered = messages.wholeMessages() > 0 && !awaitsStatus;
        return hasAnswered || !job.request().repeatable() ? Verdict.WINS : Verdict.UNDECIDED;
    }

    /** Fails a response that breaks the protocol, by ending within a message or without a status. */
    @Override
    public Verdict onEnd(HttpHeaders trailers) {
        GrpcStatus stated = GrpcFields.status(trailers);
        if (stated == null || (stated == GrpcStatus.OK && messages.isWithinMessage())) {
            status = stated == null ? GrpcStatus.UNKNOWN : GrpcStatus.INTERNAL;
            return Verdict.FAILS;
        }
        return judge(stated, trailers);
    }

    @Override
    public Verdict onQuiet(long sinceHeadNanos) {
        wonQuietly = !hasData && sinceHeadNanos >= (job.isUploading() ? QUIET_WHILE_UPLOADING_NANOS : QUIET_NANOS);
        return wonQuietly ? Verdict.WINS : Verdict.UNDECIDED;
    }

    @Override
    public long pushbackNanos() {
        return pushbackNanos;
    }

    @Override
    public String describeFailure(ResponseHead head) {
        return "the backend answered " + status;
    }

    @Override
    public int holdLimitBytes() {
        return rules.holdLimitBytes();
    }

    /** The status that decided the copy, or null if none did. */
    @Nullable
    GrpcStatus status() {
        return status;
    }

    /** Whether the copy won with nothing but headers. */
    boolean wonQuietly() {
        return wonQuietly;
    }

    private Verdict judge(GrpcStatus stated, HttpHeaders fields) {
        status = stated;
        pushbackNanos = GrpcFields.pushbackNanos(fields);
        return rules.failsOn().grpcStatuses().contains(stated) ? Verdict.FAILS : Verdict.WINS;
    }
}
