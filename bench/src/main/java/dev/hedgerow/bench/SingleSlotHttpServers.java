package dev.hedgerow.bench;

import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpRequestDecoder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Runs HTTP servers that each have one slot, and finish a request even if its client has left.
 *
 * <p>{@code GET /SEED/JOB} draws its service time from those numbers and the copy's number, so every proxy meets the same
 * stalls. {@code GET /served} returns the count of those requests.
 */
final class SingleSlotHttpServers {
    private static final Loop.Sockets SOCKETS = new Loop.Sockets(WriteBufferWaterMark.DEFAULT, false);
    private static final Pattern JOB = Pattern.compile("/(\\d+)/(\\d+)");

    private final Map<Integer, SlotQueue> slots = new HashMap<>();
    private long served;

    private SingleSlotHttpServers() {}

    /** Starts the servers on free ports of loopback, and returns their addresses. */
    static List<Address> start(int count) throws IOException {
        SingleSlotHttpServers backends = new SingleSlotHttpServers();
        Loop loop = new Loop("backends");
        List<Address> addresses = new ArrayList<>();
        for (int index = 0; index < count; index++) {
            int number = index;
            addresses.add(loop.listen(BenchPrograms.ANY_PORT, SOCKETS, channel -> backends.accept(number, channel))
                    .address());
        }
        return addresses;
    }

    private void accept(int backend, Channel channel) {
        SlotQueue slot = slots.computeIfAbsent(backend, unused -> SlotQueue.stalling(channel.eventLoop()));
        channel.pipeline().addLast(new HttpRequestDecoder(), new SimpleChannelInboundHandler<HttpRequest>() {
            @Override
            protected void channelRead0(ChannelHandlerContext context, HttpRequest request) {
                handle(request, slot, channel);
            }

            @Override
            public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                var unused = context.close();
            }
        });
    }

    private void handle(HttpRequest request, SlotQueue slot, Channel channel) {
        Matcher job = JOB.matcher(request.uri());
        if (job.matches()) {
            served++;
            DrawKey key = new DrawKey(Long.parseLong(job.group(1)), 0, Long.parseLong(job.group(2)));
            int copyNumber = request.headers().getInt("Hedgerow-Copy", 1);
            slot.add(new SlotQueue.Request(key, 1, copyNumber, () -> respond("ok", channel)));
        } else {
            respond(request.uri().equals("/served") ? Long.toString(served) : "ok", channel);
        }
    }

    private static void respond(String body, Channel channel) {
        String response = "HTTP/1.1 200 OK\r\nContent-Length: " + body.length() + "\r\n\r\n" + body;
        var unused = channel.writeAndFlush(ByteBufUtil.writeAscii(channel.alloc(), response));
    }
}
