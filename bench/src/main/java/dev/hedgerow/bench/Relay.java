package dev.hedgerow.bench;

import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.WriteBufferWaterMark;
import java.io.IOException;
import java.util.function.Consumer;

/** The least that a hop can do: it passes bytes on unread, with both sockets on one event loop. */
final class Relay extends ChannelInboundHandlerAdapter {
    private static final Loop.Sockets SOCKETS = new Loop.Sockets(WriteBufferWaterMark.DEFAULT, false);

    private final Channel other;

    private Relay(Channel other) {
        this.other = other;
    }

    static Address start(Address target) throws IOException {
        Loop loop = new Loop("relay");
        Consumer<Channel> accept = client -> {
            client.config().setAutoRead(false);
            loop.connect(target, SOCKETS, server -> join(client, server), System.err::println);
        };
        return loop.listen(Main.ANY_PORT, SOCKETS, accept).address();
    }

    private static void join(Channel client, Channel server) {
        client.pipeline().addLast(new Relay(server));
        server.pipeline().addLast(new Relay(client));
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
        other.config().setAutoRead(true);
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
        var unused = other.writeAndFlush(bytes, other.voidPromise());
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        var unused = other.close();
    }
}
