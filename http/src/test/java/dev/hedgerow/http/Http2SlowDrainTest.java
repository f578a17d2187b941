package dev.hedgerow.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.handler.codec.http.HttpResponseStatus;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Drains a connection whose last stream has closed while its small frames still wait for a client that is behind. */
class Http2SlowDrainTest extends Http2PeerFixture {
    private Channel channel;
    private Http2ServerConnection connection;
    /** Whether the server's socket takes nothing. Only the loop uses this. */
    private boolean socketFull;

    private RawHttp2Connection peer;
    private RawHttp2Stream request;

    @BeforeEach
    void answerTheLastRequestIntoAFullSocket() throws Exception {
        startServer();
        Loop.Sockets sockets = new Loop.Sockets(Http1Syntax.WATER_MARKS, true);
        Loop.Listening listening = loop.listen(Address.parse("127.0.0.1:0"), sockets, this::serve);
        serverAddress = listening.address();
        peer = connect();
        request = peer.request("GET /");
        Incoming in = take();
        run(connection::drain);
        assertThat(peer.control.next().type()).isEqualTo(RawHttp2Frame.Type.GOAWAY);
        assertThat(peer.control.next().type()).isEqualTo(RawHttp2Frame.Type.PING);
        assertThat(peer.control.next().lastStreamId()).isEqualTo(request.id);
        run(() -> {
            socketFull = true;
            respond(in.stream(), HttpResponseStatus.OK, "last");
        });
        eventually().until(() -> call(connection::isClosing));
    }

    @Test
    void aClientThatCatchesUpWithinTheIdleTimeoutGetsItsResponse() throws Exception {
        checkTimeoutsAfter(idleTimeoutNanos / 2);
        run(() -> {
            socketFull = false;
            channel.flush();
        });

        assertThat(request.read().body()).isEqualTo("last");
        eventually().until(peer::hasEnded);
    }

    @Test
    void aClientThatNeverCatchesUpIsClosedAtTheIdleTimeout() {
        checkTimeoutsAfter(idleTimeoutNanos + Nanos.PER_MILLI);

        eventually().until(peer::hasEnded);
    }

    /** Has the connection check its deadlines as if this much time had passed, and lets a close take effect. */
    private void checkTimeoutsAfter(long nanos) {
        run(() -> connection.checkTimeouts(loop.nowNanos() + nanos));
        awaitPoll();
    }

    private void serve(Channel opened) {
        channel = opened;
        connection = new Http2ServerConnection(streamServer, opened, new AcceptedConnection(opened, "http"));
        opened.pipeline().addLast(new ChannelOutboundHandlerAdapter() {
            @Override
            public void flush(ChannelHandlerContext context) {
                if (!socketFull) {
                    context.flush();
                }
            }
        });
        opened.pipeline().addLast(connection);
    }
}
