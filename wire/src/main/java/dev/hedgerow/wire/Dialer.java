package dev.hedgerow.wire;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Makes one connection for {@link Loop#dial}, by trying addresses in turn until one accepts. */
final class Dialer {
    private final Loop loop;
    /** Which of a name's addresses in the preferred family is tried. */
    private final int turn;

    private final BiFunction<InetSocketAddress, Consumer<Channel>, ChannelFuture> sockets;
    private final Consumer<Channel> pipeline;
    private final Consumer<Throwable> failed;
    private final Deque<Address> untried = new ArrayDeque<>(2);

    private @Nullable Throwable firstError;

    /** Makes a dialer that opens each socket with {@code sockets}, which is given the means to set up its channel. */
    Dialer(
            Loop loop,
            int turn,
            BiFunction<InetSocketAddress, Consumer<Channel>, ChannelFuture> sockets,
            Consumer<Channel> pipeline,
            Consumer<Throwable> failed) {
        this.loop = loop;
        this.turn = turn;
        this.sockets = sockets;
        this.pipeline = pipeline;
        this.failed = failed;
    }

    /** Starts to dial, from any thread. Everything else happens in later tasks on the loop. */
    void start(List<Address> addresses) {
        untried.addAll(addresses);
        loop.executeUnlessClosed(this::tryNext);
    }

    private void tryNext() {
        Address address = untried.remove();
        if (NetUtil.createByteArrayFromIpAddressString(address.host()) == null) {
            var unused = HostResolver.system()
                    .resolve(address.host())
                    .whenComplete((found, error) -> loop.executeUnlessClosed(() -> {
                        if (error == null) {
                            tryEachFamily(found, address.port());
                        } else {
                            attemptFailed(error);
                        }
                    }));
            return;
        }
        try {
            // This only parses an IP address, and so does not block. It fails if an IPv6 zone names no interface.
            var unused = sockets.apply(address.resolve(), untried.isEmpty() ? pipeline : this::setUpOnceActive)
                    .addListener(attempt -> {
                        if (!attempt.isSuccess()) {
                            loop.executeUnlessClosed(() -> attemptFailed(attempt.cause()));
                        }
                    });
        } catch (UnknownHostException e) {
            attemptFailed(e);
        }
    }

    private void tryEachFamily(List<InetAddress> found, int port) {
        InetAddress first = found.get(0);
        found.stream()
                .filter(other -> !HostResolver.isSameFamily(first, other))
                .findFirst()
                .ifPresent(other -> untried.push(new Address(other.getHostAddress(), port)));
        List<InetAddress> preferred = found.stream()
                .filter(other -> HostResolver.isSameFamily(first, other))
                .toList();
        untried.push(
                new Address(preferred.get(Math.floorMod(turn, preferred.size())).getHostAddress(), port));
        tryNext();
    }

    private void attemptFailed(Throwable error) {
        if (firstError == null) {
            firstError = error;
        }
        if (untried.isEmpty()) {
            failed.accept(firstError);
        } else {
            tryNext();
        }
    }

    /** Puts off the channel's handlers until it has connected, because they can be given to only one channel. */
    private void setUpOnceActive(Channel channel) {
        channel.pipeline().addLast(new ChannelInboundHandlerAdapter() {
            @Override
            public void channelActive(ChannelHandlerContext context) {
                channel.pipeline().remove(this);
                pipeline.accept(channel);
                channel.pipeline().fireChannelActive();
            }
        });
    }
}
