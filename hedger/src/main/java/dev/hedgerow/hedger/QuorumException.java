package dev.hedgerow.hedger;

import org.jspecify.annotations.Nullable;

/** Too few replicas answered a {@linkplain Hedger#callQuorum quorum call}. The cause is the last exception of an attempt, if any. */
public final class QuorumException extends RuntimeException {
    private static final long serialVersionUID = 1;

    QuorumException(int need, int answers, @Nullable Throwable cause) {
        super(
                "the call needs " + need + " answers, but it got " + answers + " and too few replicas are left to ask",
                cause);
    }
}
