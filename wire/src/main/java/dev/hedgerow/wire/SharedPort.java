package dev.hedgerow.wire;

import dev.hedgerow.core.annotation.Internal;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A listening port whose connections one or more {@link Loop}s serve. The first loop that listens on it accepts for all, and
 * gives each connection to the loop that has the fewest. The kernel's SO_REUSEPORT would choose by a hash instead, which
 * spreads a few connections badly, and would let a second process bind the port unnoticed.
 */
@Internal
public final class SharedPort {
    /** Binds a listening channel that has this handler. */
    interface Binder {
        Channel bind(Address address, ChannelInboundHandlerAdapter acceptor) throws IOException;
    }

    /** A loop's means of taking over an accepted channel, and the number of its channels that are open. */
    private record Member(Consumer<Channel> adopt, AtomicInteger channels) {}

    private final Address address;
    private final List<Member> members = new CopyOnWriteArrayList<>();
    private final AtomicInteger connections = new AtomicInteger();
    private Loop.@Nullable Listening listening;

    /** Makes a port that is not bound yet. */
    public SharedPort(Address address) {
        this.address = address;
    }

    /** Counts the connections that the servers of all loops have taken, for them to hold against the port's limit. */
    public AtomicInteger connections() {
        return connections;
    }

    /** Adds a loop, and binds the port if that is the first. {@code adopt} is called on the first loop. */
    synchronized Loop.Listening join(Consumer<Channel> adopt, Binder binder) throws IOException {
        members.add(new Member(adopt, new AtomicInteger()));
        if (listening == null) {
            Channel channel = binder.bind(address, new Acceptor());
            listening =
                    new Loop.Listening(address.withPort(((InetSocketAddress) channel.localAddress()).getPort()), () -> {
                        var unused = channel.close();
                    });
        }
        return listening;
    }

    /** Hands each accepted channel to a member. */
    private final class Acceptor extends ChannelInboundHandlerAdapter {
        /** The member that was chosen last. Members with equally many channels take turns. */
        private int last = -1;

        @Override
        public void channelRead(ChannelHandlerContext context, Object accepted) {
            Channel channel = (Channel) accepted;
            Member member = choose();
            member.channels.incrementAndGet();
            member.adopt.accept(channel);
            var unused = channel.closeFuture().addListener(closed -> member.channels.decrementAndGet());
        }

        private Member choose() {
            int count = members.size();
            int best = (last + 1) % count;
            for (int turn = 2; turn <= count; turn++) {
                int index = (last + turn) % count;
                if (members.get(index).channels.get()
                        < members.get(best).channels.get()) {
                    best = index;
                }
            }
            last = best;
            return members.get(best);
        }
    }
}
