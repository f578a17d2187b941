package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.WinRules;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.http.ResponseHead;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;

/**
 * Says whether one copy's response answers the request. It is shown the head, then the data and the trailers, and is asked
 * no more once it has decided. The first copy whose judge says {@link Verdict#WINS} is the one that the client gets.
 */
public interface ResponseJudge {
    /** What a judge makes of the response so far. */
    enum Verdict {
        /**
         * More of the response is needed. It is held back meanwhile, and wins if it ends or outgrows its hold limit
         * undecided.
         */
        UNDECIDED,
        /** The response answers the request. */
        WINS,
        /** The backend has failed, and another may do better. */
        FAILS,
        /** The backend or the request is at fault. Another backend is asked, and this one is blamed if that one answers. */
        FAILS_UNATTRIBUTED
    }

    Verdict onHead(ResponseHead head);

    /** Looks at the next part of the body, without consuming or keeping it. */
    default Verdict onData(ByteBuf part) {
        return Verdict.UNDECIDED;
    }

    /** Is asked about ten times a second while the response is undecided, in case it should wait no longer. */
    default Verdict onQuiet(long sinceHeadNanos) {
        return Verdict.UNDECIDED;
    }

    /** Looks at the trailers, which may be empty, when the response has ended. */
    default Verdict onEnd(HttpHeaders trailers) {
        return Verdict.UNDECIDED;
    }

    /** For how long a response that has failed asks that its job get no further copy. It may be {@link Nanos#NEVER}. */
    default long pushbackNanos() {
        return 0;
    }

    /** Says what a response that has failed answered. */
    default String describeFailure(ResponseHead head) {
        return "the backend answered " + head.code();
    }

    /** Whether the undecided body so far is the start of an answer, and not only what keeps a connection alive. */
    default boolean hasAnswerBegun() {
        return true;
    }

    /** How much of the body may be held back. */
    default int holdLimitBytes() {
        return WinRules.DEFAULT.holdLimitBytes();
    }

    /** The memory that the judge itself takes to read the body. */
    default long heldBytes() {
        return 0;
    }

    /** Frees that memory, once the judge has decided or its response is over. */
    default void close() {}
}
