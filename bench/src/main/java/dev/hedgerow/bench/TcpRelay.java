package dev.hedgerow.bench;

import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.WriteBufferWaterMark;
import java.io.IOException;
import java.util.function.Consumer;

/** Passes bytes on unread between two sockets on one event loop. It measures the least that any proxy must cost. */
final class TcpRelay extends ChannelInboundHandlerAdapter {
    private static final Loop.Sockets SOCKETS = new Loop.Sockets(WriteBufferWaterMark.DEFAULT, false);

    private final Channel peer;

    private TcpRelay(Channel peer) {
        this.peer = peer;
    }

    /** Listens on a free port of loopback, relays each connection to the target, and returns its own address. */
    static Address start(Address target) throws IOException {
        Loop loop = new Loop("relay");
        Consumer<Channel> accept = client -> {
            client.config().setAutoRead(false);
            loop.connect(target, SOCKETS, server -> join(client, server), System.err::println);
        };
        return loop.listen(BenchPrograms.ANY_PORT, SOCKETS, accept).address();
    }

    private static void join(Channel client, Channel server) {
        client.pipeline().addLast(new TcpRelay(server));
        server.pipeline().addLast(new TcpRelay(client));
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
        peer.config().setAutoRead(true);
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
        var unused = peer.writeAndFlush(bytes, peer.voidPromise());
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        var unused = peer.close();
    }
}
