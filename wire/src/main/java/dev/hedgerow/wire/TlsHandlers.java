package dev.hedgerow.wire;

import dev.hedgerow.core.annotation.Internal;
import io.netty.channel.Channel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/** Puts Netty's TLS handler at the front of a channel's pipeline. */
@Internal
public final class TlsHandlers {
    /** Computes the signatures of handshakes. They take milliseconds, which every job on an event loop would wait for. */
    private static final Executor HANDSHAKES = Executors.newFixedThreadPool(
            Runtime.getRuntime().availableProcessors(), new DefaultThreadFactory("handshake", true));

    private TlsHandlers() {}

    /** Makes an accepted channel speak TLS with this identity. Without one, the channel stays plain. */
    public static void addServer(Channel channel, Tls.@Nullable Identity identity) {
        if (identity != null) {
            channel.pipeline().addFirst(identity.context.newHandler(channel.alloc(), HANDSHAKES));
        }
    }

    /**
     * Makes a dialled channel speak TLS, and demand a trusted certificate that names the host of {@code peer}. Without
     * a trust, the channel stays plain.
     */
    public static void addClient(Channel channel, Tls.@Nullable Trust trust, Address peer) {
        if (trust != null) {
            channel.pipeline()
                    .addFirst(trust.context.newHandler(channel.alloc(), peer.host(), peer.port(), HANDSHAKES));
        }
    }
}
