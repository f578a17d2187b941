package dev.hedgerow.dispatcher.http;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.ThrottledLog;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpRequestDecoder;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** One client's connection. It serves one request at a time, and reads no faster than that request's body leaves. */
final class HttpSession extends ChannelInboundHandlerAdapter {
    /** For a request's head, from its first byte, or from the start of the connection. */
    private static final long HEAD_NANOS = 10 * Nanos.PER_SECOND;
    /** Closing with input unread would reset the connection, and could cost the client the response (RFC 9112, 9.6). */
    private static final long LINGER_NANOS = 5 * Nanos.PER_SECOND;

    private static final ThrottledLog LOG = new ThrottledLog(HttpSession.class);

    private enum Stage {
        OPEN,
        TUNNEL,
        /** Its last response is written, and input is dropped. */
        CLOSING
    }

    private final HttpFrontend door;
    private final Channel channel;
    private final Request.Peer peer;
    private final Responder responder;
    /** Pipelined requests. Nothing is read while there are any, so they are at most those of one read. */
    private final Queue<HttpObject> backlog = new ArrayDeque<>(2);

    private Stage stage = Stage.OPEN;
    private @Nullable Exchange exchange;
    private boolean inputEnded;
    private boolean advancing;
    private boolean headBegun;
    private long movedNanos;
    /** When the head that is awaited is overdue, or lingering ends. */
    private long deadlineNanos;

    HttpSession(HttpFrontend door, Channel channel, Request.Peer peer) {
        this.door = door;
        this.channel = channel;
        this.peer = peer;
        responder = new Responder(channel);
        movedNanos = door.nowNanos();
        deadlineNanos = movedNanos + headNanos();
    }

    void install() {
        channel.pipeline().addLast(new Decoder(), this);
    }

    Responder responder() {
        return responder;
    }

    boolean isWritable() {
        return channel.isWritable();
    }

    boolean isTunnel() {
        return stage == Stage.TUNNEL;
    }

    /** Bytes have moved, so the idle timeout starts again. */
    void moved() {
        movedNanos = door.nowNanos();
    }

    /** The exchange has written its whole response. */
    void finished(boolean requestWasWhole) {
        exchange = null;
        moved();
        if (responder.keepsAlive()) {
            advance();
        } else {
            closeWhenSent(!requestWasWhole || !backlog.isEmpty());
        }
    }

    /** Ends a response that cannot be completed, in a way that the client cannot take for its end. */
    void breakOff() {
        exchange = null;
        if (responder.endsByClosing()) {
            reset();
        } else {
            closeWhenSent(!backlog.isEmpty());
        }
    }

    void tunnel(Channel backend) {
        exchange = null;
        stage = Stage.TUNNEL;
        dropBacklog();
        Tunnel.join(channel, backend, this::moved);
    }

    void updateReading() {
        if (stage != Stage.TUNNEL) {
            channel.config().setAutoRead(backlog.isEmpty() && (exchange == null || exchange.wantsInput()));
        }
    }

    /** The request in hand is the last. */
    void drain() {
        responder.closeAfter();
        if (stage == Stage.OPEN && exchange == null && !headBegun) {
            closeWhenSent(!backlog.isEmpty());
        }
    }

    void sweep(long nowNanos) {
        boolean idle = nowNanos - movedNanos >= door.settings().idleNanos();
        if (exchange != null) {
            exchange.sweep(nowNanos, idle);
        } else if (nowNanos >= deadlineNanos && stage == Stage.OPEN && headBegun) {
            responder.expect(HttpMethod.GET, false, false);
            refuse(new Refusal(HttpResponseStatus.REQUEST_TIMEOUT, "the request's headers took too long"));
        } else if (nowNanos >= deadlineNanos || idle) {
            close();
        }
    }

    /** Also for a request whose body turns out to be unacceptable. */
    void refuse(Refusal refusal) {
        if (exchange != null) {
            exchange.abandon();
        }
        if (responder.status() != 0) {
            breakOff();
            return;
        }
        door.meters().refused(refusal.status().code());
        responder.closeAfter();
        responder.error(refusal.status(), String.valueOf(refusal.getMessage()), 0);
        finished(false);
    }

    /** Drops what the client has not taken. */
    void reset() {
        stage = Stage.CLOSING;
        responder.resetOnClose(true);
        // Past the TLS handler, whose farewell would say that nothing is missing.
        var unused = channel.pipeline().firstContext().close();
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (stage == Stage.OPEN && message instanceof HttpObject part) {
            if (part instanceof HttpRequest) {
                headBegun = false;
                deadlineNanos = Nanos.NEVER;
            }
            backlog.add(part);
            advance();
        } else {
            ReferenceCountUtil.release(message);
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (channel.isWritable()) {
            moved();
            if (exchange != null) {
                exchange.clientCaughtUp();
            } else {
                advance();
            }
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            inputEnded = true;
            if (stage == Stage.CLOSING) {
                closeWhenSent(false);
            } else {
                advance();
            }
        }
    }

    /** Clients that reset their connections are nothing to log. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (!(cause instanceof IOException) && stage == Stage.OPEN) {
            LOG.warning(() -> "turned away " + peer.address() + ": " + Loop.describe(cause));
        }
        close();
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        stage = Stage.CLOSING;
        dropBacklog();
        if (exchange != null) {
            exchange.abandon();
            exchange = null;
        }
        door.closed(this);
    }

    /** Hands on what has been read, as far as it can go now. */
    private void advance() {
        if (advancing) {
            return;
        }
        advancing = true;
        try {
            while (stage == Stage.OPEN
                    && !backlog.isEmpty()
                    && (exchange == null ? isWritable() : !exchange.isRequestWhole())) {
                take(backlog.remove());
            }
        } catch (Refusal refusal) {
            refuse(refusal);
        } finally {
            advancing = false;
        }
        if (stage == Stage.OPEN && inputEnded && backlog.isEmpty()) {
            if (exchange == null) {
                closeWhenSent(false);
            } else if (!exchange.isRequestWhole()) {
                refuse(new Refusal(HttpResponseStatus.BAD_REQUEST, "the request's body is cut short"));
            }
        }
        updateReading();
    }

    private void take(HttpObject part) throws Refusal {
        if (part instanceof HttpRequest head) {
            // One that could not be decoded comes with an empty body.
            ReferenceCountUtil.release(part);
            begin(head);
        } else if (exchange != null && part.decoderResult().isSuccess()) {
            exchange.add((HttpContent) part);
        } else {
            ReferenceCountUtil.release(part);
            throw new Refusal(HttpResponseStatus.BAD_REQUEST, "the request's body is malformed");
        }
    }

    private void begin(HttpRequest head) throws Refusal {
        responder.expect(head.method(), Fields.isOld(head), HttpUtil.isKeepAlive(head) && !door.isDraining());
        Exchange next = new Exchange(door, this, new Request(head, peer, door.access()));
        exchange = next;
        next.begin();
    }

    private void closeWhenSent(boolean linger) {
        stage = Stage.CLOSING;
        deadlineNanos = Nanos.NEVER;
        dropBacklog();
        updateReading();
        var unused = channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> {
            if (sent.isSuccess() && responder.endsByClosing()) {
                responder.resetOnClose(false);
                close();
            } else if (sent.isSuccess() && linger && !inputEnded) {
                deadlineNanos = door.nowNanos() + LINGER_NANOS;
                var unusedToo = ((DuplexChannel) channel).shutdownOutput();
            } else {
                close();
            }
        });
    }

    private void close() {
        stage = Stage.CLOSING;
        var unused = channel.close();
    }

    private void dropBacklog() {
        backlog.forEach(ReferenceCountUtil::release);
        backlog.clear();
    }

    private long headNanos() {
        return Math.min(HEAD_NANOS, door.settings().idleNanos());
    }

    /** Sees bytes before they make a message, which those of a dribbled head never do. */
    private final class Decoder extends HttpRequestDecoder {
        Decoder() {
            super(Fields.decoding());
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object bytes) throws Exception {
            if (stage == Stage.CLOSING) {
                ReferenceCountUtil.release(bytes);
                return;
            }
            moved();
            if (exchange == null && !headBegun) {
                headBegun = true;
                deadlineNanos = movedNanos + headNanos();
            }
            super.channelRead(context, bytes);
        }
    }
}
