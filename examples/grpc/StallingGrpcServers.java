import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.Http2DataFrame;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.StringJoiner;
import java.util.concurrent.ThreadLocalRandom;

/**
 * gRPC servers that know nothing of hedging. They answer any unary call with an empty message after 5 ms, but one call
 * in 40 stalls for 200 ms. They are written on the Netty in Hedgerow's jar, so that there is nothing else to install.
 * The arguments are their ports; without any, three take free ones.
 */
public final class StallingGrpcServers {
    public static void main(String[] args) throws InterruptedException {
        ServerBootstrap servers = new ServerBootstrap()
                .group(new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory()))
                .channel(NioServerSocketChannel.class)
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel connection) {
                        connection.pipeline().addLast(Http2FrameCodecBuilder.forServer().build());
                        connection.pipeline().addLast(new Http2MultiplexHandler(new UnaryCalls()));
                        connection.pipeline().addLast(new CloseOnError());
                    }
                });
        StringJoiner urls = new StringJoiner(", ", "[", "]");
        for (String port : args.length > 0 ? args : new String[] {"0", "0", "0"}) {
            Channel server = servers.bind(InetAddress.getLoopbackAddress(), Integer.parseInt(port)).sync().channel();
            urls.add("h2c://127.0.0.1:" + ((InetSocketAddress) server.localAddress()).getPort());
        }
        System.out.println(urls);
    }

    /** Keeps Netty from printing a stack trace whenever a client leaves abruptly. */
    private static final class CloseOnError extends ChannelInboundHandlerAdapter {
        @Override
        public void exceptionCaught(ChannelHandlerContext connection, Throwable cause) {
            connection.close();
        }
    }

    @ChannelHandler.Sharable
    private static final class UnaryCalls extends SimpleChannelInboundHandler<Http2DataFrame> {
        /** A message starts with a flag for compression and four bytes of length, and this one has no more. */
        private static final byte[] EMPTY_MESSAGE = new byte[5];

        @Override
        protected void channelRead0(ChannelHandlerContext call, Http2DataFrame request) {
            if (request.isEndStream()) {
                long delayMillis = ThreadLocalRandom.current().nextInt(40) == 0 ? 200 : 5;
                call.executor().schedule(() -> answer(call), delayMillis, MILLISECONDS);
            }
        }

        private static void answer(ChannelHandlerContext call) {
            call.write(new DefaultHttp2HeadersFrame(
                    new DefaultHttp2Headers().status("200").set("content-type", "application/grpc")));
            call.write(new DefaultHttp2DataFrame(Unpooled.wrappedBuffer(EMPTY_MESSAGE)));
            call.writeAndFlush(new DefaultHttp2HeadersFrame(new DefaultHttp2Headers().set("grpc-status", "0"), true));
        }
    }
}
