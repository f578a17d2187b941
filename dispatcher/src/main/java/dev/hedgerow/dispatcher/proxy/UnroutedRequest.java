package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.FieldPointer;
import dev.hedgerow.dispatcher.content.ContentCoding;
import dev.hedgerow.dispatcher.content.ContentDecoder;
import dev.hedgerow.dispatcher.content.FieldValues;
import dev.hedgerow.dispatcher.content.JsonFieldScanner;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ServerStream;
import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.http.StreamListener;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A request whose route depends on its body. It holds the body until that is whole, or shows that it cannot be matched. It
 * then starts the request's exchange, and passes it everything as if it had just come.
 */
final class UnroutedRequest implements StreamListener {
    /** Routes the request and begins its exchange. */
    @FunctionalInterface
    interface Starter {
        StreamListener start(Router.BodyFields body) throws RefusedRequestException;
    }

    /** How much of a body is held even when bodies have used up their memory, so that large uploads do not stop small calls. */
    private static final int ALWAYS_HELD_BYTES = 64 << 10;

    private final ServerStream client;
    private final PoolSet pools;
    private final ContentCoding coding;
    private final RequestBody.MemoryBudget memory;
    private final int limitBytes;
    private final Starter starter;
    private final RequestBody body;

    /** Null until the request has been routed, and again once its stream has been reset. */
    private @Nullable StreamListener exchange;

    private boolean isRefused;

    UnroutedRequest(ServerStream client, RequestHead head, ProxyContexts contexts, Starter starter) {
        this.client = client;
        pools = contexts.pools();
        memory = contexts.unroutedBodyMemory();
        limitBytes = contexts.settings().replayLimitBytes();
        this.starter = starter;
        coding = ContentCoding.of(head.headers());
        body = new RequestBody(memory, limitBytes, () -> client.refuse(RefusedRequestException.noMemory()));
    }

    @Override
    public void onData(ByteBuf data) {
        if (exchange != null) {
            exchange.onData(data);
            return;
        }
        boolean isNoJson = body.heldBytes() == 0
                && coding == ContentCoding.IDENTITY
                && !JsonFieldScanner.mayStartWith(data.getByte(data.readerIndex()));
        body.add(data);
        if (isNoJson || body.heldBytes() > limitBytes) {
            route(pointer -> FieldValues.UNKNOWN);
        } else if (memory.isExceeded() && body.heldBytes() > ALWAYS_HELD_BYTES) {
            // Routing it unread instead would let a shortage of memory choose its pool.
            client.refuse(RefusedRequestException.noMemory());
        }
    }

    @Override
    public void onEnd(HttpHeaders trailers) {
        if (exchange == null) {
            Map<FieldPointer, FieldValues> scanned = new HashMap<>();
            route(pointer -> scanned.computeIfAbsent(pointer, this::scan));
        }
        if (exchange != null) {
            exchange.onEnd(trailers);
        }
    }

    @Override
    public void onInputClosed() {
        if (exchange != null) {
            exchange.onInputClosed();
        }
    }

    @Override
    public void onReadComplete() {
        if (exchange != null) {
            exchange.onReadComplete();
        }
    }

    @Override
    public void onWritable() {
        if (exchange != null) {
            exchange.onWritable();
        }
    }

    @Override
    public void onRefused(RefusedRequestException refusal) {
        isRefused = true;
        if (exchange != null) {
            exchange.onRefused(refusal);
        }
    }

    @Override
    public void onReset(StreamFailure failure) {
        body.release();
        StreamListener started = exchange;
        exchange = null;
        if (started != null) {
            started.onReset(failure);
        } else if (!isRefused) {
            pools.requestsOf(null).add(RequestError.GIVEN_UP);
        }
    }

    private FieldValues scan(FieldPointer pointer) {
        if (body.heldBytes() == 0) {
            return FieldValues.ABSENT;
        }
        try (JsonFieldScanner json = new JsonFieldScanner(pointer, true);
                ContentDecoder decoder = new ContentDecoder(coding, limitBytes, json)) {
            if (!decoder.decode(body.held())) {
                return FieldValues.UNKNOWN;
            }
            json.endOfInput();
            return json.values();
        }
    }

    private void route(Router.BodyFields fields) {
        StreamListener started;
        try {
            started = starter.start(fields);
        } catch (RefusedRequestException refusal) {
            client.refuse(refusal);
            return;
        }
        exchange = started;
        // This body is released first, so that its bytes are not counted twice while the exchange takes them.
        ByteBuf held = body.held().retain();
        body.release();
        if (held.isReadable()) {
            started.onData(held);
        } else {
            held.release();
        }
    }
}
