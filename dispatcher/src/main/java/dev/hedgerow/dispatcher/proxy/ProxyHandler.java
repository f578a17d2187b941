package dev.hedgerow.dispatcher.proxy;

import static io.netty.handler.codec.http.HttpHeaderNames.EXPECT;

import dev.hedgerow.core.Terms;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHandler;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ServerStream;
import dev.hedgerow.http.StreamListener;
import dev.hedgerow.http.grpc.GrpcFields;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.GrpcStatus;
import dev.hedgerow.wire.ThrottledLog;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Takes each HTTP request: checks its token, finds its route and its pool, and starts the exchange that will serve it. */
public final class ProxyHandler implements RequestHandler {
    private static final ThrottledLog IGNORED_DRAWS_LOG = new ThrottledLog(ProxyHandler.class);
    private static final ThrottledLog UNSERVED_GRPC_LOG = new ThrottledLog(ProxyHandler.class);

    private final ProxyContexts contexts;
    private final PoolSet pools;
    private final Router.Judges judges;
    private final Supplier<Access> access;
    private final HttpMeters meters;

    private Router router;
    private int countedConnections;

    /** Makes a handler that follows the routes of the contexts' pools. */
    public ProxyHandler(ProxyContexts contexts, Supplier<Access> access, HttpMeters meters) {
        this(contexts, ContentJudge::forRequest, access, meters);
    }

    ProxyHandler(ProxyContexts contexts, Router.Judges judges, Supplier<Access> access, HttpMeters meters) {
        this.contexts = contexts;
        this.judges = judges;
        this.access = access;
        this.meters = meters;
        pools = contexts.pools();
        router = new Router(contexts.settings(), pools.routes(), judges);
    }

    @Override
    public StreamListener onRequest(ServerStream stream, RequestHead head) throws RefusedRequestException {
        Router.Match route = router().match(head);
        WorkerPool pool = pools.poolFor(route.pool());
        boolean isGrpc = isGrpcCall(head, pool);
        try {
            ProxyHeaders.requireToken(head.headers(), access.get());
            return router().needsBody(head) ? awaitBody(stream, head) : start(stream, head, route, pool, isGrpc);
        } catch (RefusedRequestException refusal) {
            contexts.refusals().count(refusal, router().needsBody(head) ? null : pool);
            if (!isGrpc) {
                throw refusal;
            }
            GrpcStatus status = GrpcResponse.statusOfOwn(refusal.status());
            meters.refused(refusal.status().code());
            if (pool != null) {
                pool.grpcCalls().callEnded(status);
            }
            GrpcResponse.writeError(stream, status, refusal.reason(), 0);
            return new DiscardingListener();
        }
    }

    @Override
    public void onRefused(ServerStream stream, RefusedRequestException refusal) {
        contexts.refusals().count(refusal, null);
        meters.refused(refusal.status().code());
        LocalReply.error(stream, refusal.status(), refusal.reason(), 0);
    }

    @Override
    public void onConnectionCount(int connections) {
        meters.connectionsChanged(connections - countedConnections);
        countedConnections = connections;
        if (pools.isDraining()) {
            pools.wake();
        }
    }

    @Override
    public void onTurnedAway() {
        meters.turnedAway();
        pools.requestsOf(null).add(RequestError.REJECTED);
    }

    /** Returns the router for the routes in effect. A reload makes another table, so comparing references is enough. */
    @SuppressWarnings("ReferenceEquality")
    private Router router() {
        if (router.table() != pools.routes()) {
            router = new Router(contexts.settings(), pools.routes(), judges);
        }
        return router;
    }

    /** Asks for the request's body, and routes the request by the routes that are in effect when that has come. */
    private StreamListener awaitBody(ServerStream stream, RequestHead head) {
        if (expectsContinue(head)) {
            head.headers().remove(EXPECT);
            stream.sendContinue();
        }
        return new UnroutedRequest(stream, head, contexts, body -> {
            Router.Match route = router().match(head, body);
            WorkerPool pool = pools.poolFor(route.pool());
            try {
                return start(stream, head, route, pool, false);
            } catch (RefusedRequestException refusal) {
                contexts.refusals().count(refusal, pool);
                throw refusal;
            }
        });
    }

    private StreamListener start(
            ServerStream stream, RequestHead head, Router.Match route, @Nullable WorkerPool pool, boolean isGrpc)
            throws RefusedRequestException {
        if (pool == null) {
            throw new RefusedRequestException(
                    HttpResponseStatus.NOT_FOUND, "no route gives this request a pool, and there is no default pool");
        }
        ProxyContext context = contexts.of(pool);
        if (pool.hasBackends() && MaxForwards.endsHere(head)) {
            return MaxForwards.answer(stream, head);
        }
        if (head.headers().contains(ProxyHeaders.JOB) && !mayNameDraws(stream, access.get())) {
            head.headers().remove(ProxyHeaders.JOB);
            IGNORED_DRAWS_LOG.info(() -> "ignored Hedgerow-Job from " + stream.peerAddress()
                    + "; it counts only from loopback, from http.trusted_proxies, or with the token");
        }
        boolean expectsContinue = expectsContinue(head);
        JobExchange exchange;
        if (isGrpc) {
            exchange = new GrpcExchange(context, stream, head, route, grpcTerms(route, pool), meters);
        } else if (pool.hasBackends()) {
            exchange = new ProxyExchange(context, stream, head, route);
        } else {
            exchange = new PayloadExchange(context, stream, head, route);
        }
        exchange.start();
        if (expectsContinue && !exchange.isSettled()) {
            stream.sendContinue();
        }
        return exchange;
    }

    private static boolean expectsContinue(RequestHead head) {
        return head.hasBody() && head.headers().contains(EXPECT, HttpHeaderValues.CONTINUE, true);
    }

    /** Whether the request is treated as gRPC. With HTTP/1.1 on both sides it cannot be, and passes as any other. */
    private static boolean isGrpcCall(RequestHead head, @Nullable WorkerPool pool) {
        return GrpcFields.isGrpc(head)
                && (head.version().equals("2")
                        || (pool != null && pool.hasBackends() && pool.termsFor(Terms.NONE, true) != null));
    }

    /** Returns terms that allow only the backends that can serve gRPC, and refuses the call if there are none. */
    private static Terms grpcTerms(Router.Match route, WorkerPool pool) throws RefusedRequestException {
        Terms terms = pool.hasBackends() ? pool.termsFor(route.terms(), true) : null;
        if (terms != null) {
            return terms;
        }
        String reason = pool.hasBackends()
                ? "gRPC needs HTTP/2, but the backends are listed as HTTP/1.1; write their URLs with h2c:// in place of http://, or h2:// in place of https://"
                : "gRPC needs HTTP/2 backends, but this dispatcher has worker processes; list the gRPC servers with --backend h2c://HOST:PORT";
        UNSERVED_GRPC_LOG.warning(() -> "refused a call: " + reason);
        throw new RefusedRequestException(HttpResponseStatus.NOT_IMPLEMENTED, reason);
    }

    /**
     * Whether the client may name its job's draws, which choose its rollout group, its class and its backend. Where there
     * is a token, the client has already shown it.
     */
    private boolean mayNameDraws(ServerStream client, Access current) {
        return current.token() != null
                || client.connection().peer().isLoopbackAddress()
                || contexts.forwardedFields().trusts(client.connection());
    }
}
