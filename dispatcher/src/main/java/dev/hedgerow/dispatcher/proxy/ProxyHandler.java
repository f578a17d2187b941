package dev.hedgerow.dispatcher.proxy;

import static io.netty.handler.codec.http.HttpHeaderNames.EXPECT;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.Terms;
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

/** Takes each HTTP request: checks its token, finds its route, and starts the exchange that will serve it. */
public final class ProxyHandler implements RequestHandler {
    private static final ThrottledLog IGNORED_DRAWS_LOG = new ThrottledLog(ProxyHandler.class);
    private static final ThrottledLog UNSERVED_GRPC_LOG = new ThrottledLog(ProxyHandler.class);

    private final ProxyContext context;
    private final boolean hasBackends;
    private final Router router;
    private final Supplier<Access> access;
    private final HttpMeters meters;

    /** Makes a handler that follows the scenario's routes, and judges each response by its status. */
    public ProxyHandler(ProxyContext context, Scenario scenario, Supplier<Access> access, HttpMeters meters) {
        this(
                context,
                scenario.hasBackends(),
                new Router(scenario.http(), () -> StatusCodeJudge.INSTANCE),
                access,
                meters);
    }

    ProxyHandler(ProxyContext context, boolean hasBackends, Router router, Supplier<Access> access, HttpMeters meters) {
        this.context = context;
        this.access = access;
        this.meters = meters;
        this.hasBackends = hasBackends;
        this.router = router;
    }

    @Override
    public StreamListener onRequest(ServerStream stream, RequestHead head) throws RefusedRequestException {
        if (!isGrpcCall(head)) {
            return start(stream, head, false);
        }
        try {
            return start(stream, head, true);
        } catch (RefusedRequestException refusal) {
            GrpcStatus status = GrpcResponse.statusOfOwn(refusal.status());
            meters.refused(refusal.status().code());
            meters.grpcCallEnded(status);
            GrpcResponse.writeError(stream, status, refusal.reason(), 0);
            return new DiscardingListener();
        }
    }

    @Override
    public void onRefused(ServerStream stream, RefusedRequestException refusal) {
        meters.refused(refusal.status().code());
        LocalReply.error(stream, refusal.status(), refusal.reason(), 0);
    }

    @Override
    public void onConnectionCount(int connections) {
        meters.connections(connections);
        context.wakePoolIfDraining();
    }

    @Override
    public void onTurnedAway() {
        meters.turnedAway();
    }

    private StreamListener start(ServerStream stream, RequestHead head, boolean isGrpc) throws RefusedRequestException {
        Access current = access.get();
        ProxyHeaders.requireToken(head.headers(), current);
        if (hasBackends && MaxForwards.endsHere(head)) {
            return MaxForwards.answer(stream, head);
        }
        if (head.headers().contains(ProxyHeaders.JOB) && !mayNameDraws(stream, current)) {
            head.headers().remove(ProxyHeaders.JOB);
            IGNORED_DRAWS_LOG.info(() -> "ignored Hedgerow-Job from " + stream.peerAddress()
                    + "; it counts only from loopback, from http.trusted_proxies, or with the token");
        }
        boolean expectsContinue = head.hasBody() && head.headers().contains(EXPECT, HttpHeaderValues.CONTINUE, true);
        Router.Match route = router.match(head);
        JobExchange exchange;
        if (isGrpc) {
            exchange = new GrpcExchange(context, stream, head, route, grpcTerms(route), meters);
        } else if (hasBackends) {
            exchange = new ProxyExchange(context, stream, head, route);
        } else {
            exchange = new PayloadExchange(context, stream, head, route);
        }
        exchange.begin();
        if (expectsContinue && !exchange.isSettled()) {
            stream.sendContinue();
        }
        return exchange;
    }

    /** Whether the request is treated as gRPC. With HTTP/1.1 on both sides it cannot be, and passes as any other. */
    private boolean isGrpcCall(RequestHead head) {
        return GrpcFields.isGrpc(head)
                && (head.version().equals("2") || (hasBackends && context.pool().termsFor(Terms.NONE, true) != null));
    }

    /** Returns terms that allow only the backends that can serve gRPC, and refuses the call if there are none. */
    private Terms grpcTerms(Router.Match route) throws RefusedRequestException {
        Terms terms = hasBackends ? context.pool().termsFor(route.terms(), true) : null;
        if (terms != null) {
            return terms;
        }
        String reason = hasBackends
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
                || context.forwardedFields().trusts(client.connection());
    }
}
