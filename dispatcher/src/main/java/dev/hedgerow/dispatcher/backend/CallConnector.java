package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.dispatcher.proxy.ConnectionAffinity;
import dev.hedgerow.dispatcher.proxy.ProxiedRequest;
import dev.hedgerow.dispatcher.proxy.RestrictedRequests;
import dev.hedgerow.http.ClientStream;
import dev.hedgerow.http.ConnectListener;
import dev.hedgerow.http.ConnectionSpread;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHead;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import org.jspecify.annotations.Nullable;

/** Gets a stream for a {@link BackendCall} that has a slot, and hands it over if the call is still to be sent. */
final class CallConnector implements ConnectListener {
    /** For how long a connection is tried again while this process lacks the means for one. */
    private static final long SHORTAGE_PATIENCE_NANOS = Nanos.PER_SECOND;

    private static final long SHORTAGE_RETRY_NANOS = 20 * Nanos.PER_MILLI;

    private final BackendTransport transport;
    private final BackendCall call;
    private final ProxiedRequest request;

    CallConnector(BackendTransport transport, BackendCall call) {
        this.transport = transport;
        this.call = call;
        request = call.request();
    }

    /** Asks for a stream, which is on the client's own connection if it has signed in on one. */
    void connect() {
        ConnectionAffinity affinity = request.affinity();
        ClientStream reserved =
                affinity == null ? null : transport.client().openOnReservedConnection(affinity.connection());
        if (reserved != null) {
            onConnected(reserved);
        } else {
            transport.client().openStream(this);
        }
    }

    /** Asks for a stream in place of one whose idle connection was closed. In HTTP/1.1 the other idle ones are as suspect. */
    void connectAfterIdleClose() {
        if (transport.client().isMultiplexed()) {
            transport.client().openStream(this);
        } else {
            transport.client().openOnNewConnection(this);
        }
    }

    @Override
    public void onConnected(ClientStream opened) {
        if (!call.isConnecting()) {
            opened.release();
        } else if (!transport.queue().shouldSend(call)) {
            opened.release();
            // The queue may be the caller here, and must not be called back.
            transport.loop().executeUnlessClosed(call::finishUnsent);
        } else {
            send(opened);
        }
    }

    @Override
    public @Nullable ConnectionSpread spread() {
        return transport.hasManyServers() ? request.spread() : null;
    }

    @Override
    public void onConnectFailed(String reason) {
        call.finishUnsent();
        transport.health().connectFailed(false, reason);
    }

    /** Waits a while for a connection to be free or possible, and then gives up without blaming the backend. */
    @Override
    public void onLocalShortage(String limit) {
        transport.noteShortage(limit);
        if (!call.isConnecting()) {
            return;
        }
        if (transport.loop().nowNanos() - call.slotSinceNanos() < SHORTAGE_PATIENCE_NANOS) {
            transport.loop().later(this::connectIfStillWanted, SHORTAGE_RETRY_NANOS);
        } else {
            call.failLocally("cannot connect to a backend: " + limit);
        }
    }

    /** Sends the request as this backend is to get it. */
    private void send(ClientStream opened) {
        RequestRewriter rewriter = transport.rewriter();
        RequestHead shared = request.headFor(call.copy().number());
        try {
            // The pool has checked this, but a reload may have added the backend since.
            RestrictedRequests.check(shared, rewriter.restrictions());
        } catch (RefusedRequestException refusal) {
            opened.release();
            transport.loop().executeUnlessClosed(() -> failIfStillWanted(refusal.reason()));
            return;
        }
        ByteBuf changedBody = rewriter.changedBody(request);
        RequestHead head = rewriter.rewrite(shared, changedBody);
        ConnectionAffinity affinity = request.affinity();
        if (affinity != null) {
            affinity.reserveIfSigningIn(head, opened, transport.number(), transport::getsCopies);
        }
        if (transport.hasManyServers()) {
            request.spread().add(opened);
        }
        call.sendHead(head, opened);
        if (changedBody == null) {
            request.sendBody(call, opened, transport.client().isMultiplexed());
        } else {
            opened.write(changedBody);
            opened.end(EmptyHttpHeaders.INSTANCE);
        }
    }

    private void failIfStillWanted(String reason) {
        if (call.isConnecting()) {
            call.failLocally(reason);
        }
    }

    private void connectIfStillWanted() {
        if (call.isConnecting() && !transport.client().isClosed()) {
            connect();
        }
    }
}
