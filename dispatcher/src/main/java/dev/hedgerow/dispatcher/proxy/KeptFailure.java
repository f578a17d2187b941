package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.wire.BufferBudget;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * A backend's error response, which the client gets if the job's other copies end with no response at all. It counts
 * towards the bound on all buffers, and is given up when they run short.
 */
final class KeptFailure implements BufferBudget.Holder {
    private final ResponseHead head;
    private final HttpHeaders trailers;
    private final BufferBudget.Account account;
    private byte @Nullable [] body;

    KeptFailure(BufferBudget buffers, ResponseHead head, byte[] body, HttpHeaders trailers) {
        this.trailers = trailers;
        this.head = head;
        this.body = body;
        account = buffers.open(this);
    }

    ResponseHead head() {
        return head;
    }

    HttpHeaders trailers() {
        return trailers;
    }

    boolean isKept() {
        return body != null;
    }

    /** Stops keeping the body, and returns it. Returns null if it has been given up. */
    byte @Nullable [] release() {
        byte[] released = body;
        body = null;
        account.close();
        return released;
    }

    @Override
    public long heldBytes() {
        return body == null ? 0 : body.length;
    }

    @Override
    public boolean shed() {
        release();
        return true;
    }
}
