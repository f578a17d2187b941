package dev.hedgerow.wire;

import dev.hedgerow.core.annotation.Internal;
import io.netty.channel.Channel;
import io.netty.handler.ssl.SslContext;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Function;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.StandardConstants;
import org.jspecify.annotations.Nullable;

/** Puts TLS at the front of a channel's pipeline. */
@Internal
public final class TlsHandlers {
    /** Computes the JDK's signatures for handshakes. They take milliseconds, which every job on an event loop would wait for. */
    private static final Executor HANDSHAKES = Executors.newFixedThreadPool(
            Runtime.getRuntime().availableProcessors(), new DefaultThreadFactory("handshake", true));

    private TlsHandlers() {}

    /** Makes an accepted channel speak TLS with this identity. Without one, the channel stays plain. */
    public static void addServer(Channel channel, Tls.@Nullable Identity identity) {
        if (identity != null) {
            addServer(channel, identity, /* offersHttp2= */ false);
        }
    }

    /** Does the same for a port that speaks HTTP, and offers HTTP/2 by ALPN. */
    public static void addHttpServer(Channel channel, Tls.@Nullable Identity identity) {
        if (identity != null) {
            addServer(channel, identity, /* offersHttp2= */ true);
        }
    }

    private static void addServer(Channel channel, Tls.Identity identity, boolean offersHttp2) {
        Function<TlsServerContext, TlsChannelHandler> newHandler =
                context -> new TlsChannelHandler(context.newEngine(channel.alloc(), offersHttp2), HANDSHAKES);
        channel.pipeline()
                .addFirst(
                        identity.choosesBySni()
                                ? new SniChannelHandler(identity.contexts, newHandler)
                                : newHandler.apply(identity.contexts.forHost(null)));
    }

    /**
     * Makes a dialled channel speak TLS, and demand a trusted certificate that names the host of {@code peer}. Without
     * a trust, the channel stays plain. The server is told the host's name (SNI), unless that is {@linkplain
     * #isIrregularName irregular}.
     */
    public static void addClient(Channel channel, Tls.@Nullable Trust trust, Address peer) {
        if (trust != null) {
            addClient(channel, trust.context, peer, false);
        }
    }

    /**
     * Does the same for the server of a URL, and asks for HTTP/2 by ALPN if the URL does. With {@code sendsIrregularName} it
     * tells the server even an irregular name, as curl does.
     */
    public static void addHttpClient(Channel channel, Tls.Trust trust, Url url, boolean sendsIrregularName) {
        addClient(channel, url.http2() ? trust.http2Context : trust.context, url.address(), sendsIrregularName);
    }

    private static void addClient(Channel channel, SslContext context, Address peer, boolean sendsIrregularName) {
        String host = withoutRootDot(peer.host());
        SSLEngine engine = context.newEngine(channel.alloc(), host, peer.port());
        SSLParameters parameters = engine.getSSLParameters();
        if (isIrregularName(host)) {
            // The TlsNameVerifier matches the name instead. The JDK would ignore null here.
            parameters.setEndpointIdentificationAlgorithm("");
            parameters.setServerNames(sendsIrregularName ? List.of(new IrregularName(host)) : List.of());
        } else if (!isIpAddress(host)) {
            // Left to itself, the JDK sends only names that have a dot.
            parameters.setServerNames(List.of(new SNIHostName(host)));
        }
        engine.setSSLParameters(parameters);
        channel.pipeline().addFirst(new TlsChannelHandler(engine, HANDSHAKES));
    }

    /**
     * Whether the host is a name that breaks the rules for host names, as one with an underscore does. Most servers accept
     * such a name in a handshake, but those that use the JDK's TLS refuse it.
     */
    public static boolean isIrregularName(String host) {
        try {
            var unused = new SNIHostName(withoutRootDot(host));
            return false;
        } catch (IllegalArgumentException e) {
            return !isIpAddress(host);
        }
    }

    /** Returns the memory that the channel holds for a TLS record that has not come whole. It is 0 without TLS. */
    public static int bufferedBytes(Channel channel) {
        TlsChannelHandler tls = channel.pipeline().get(TlsChannelHandler.class);
        if (tls != null) {
            return tls.bufferedBytes();
        }
        SniChannelHandler sni = channel.pipeline().get(SniChannelHandler.class);
        return sni == null ? 0 : sni.bufferedBytes();
    }

    private static boolean isIpAddress(String host) {
        return NetUtil.createByteArrayFromIpAddressString(host) != null;
    }

    /** Drops the dot that ends a fully qualified name, which neither SNI nor a certificate has. */
    private static String withoutRootDot(String host) {
        return host.endsWith(".") ? host.substring(0, host.length() - 1) : host;
    }

    /** A host name for SNI that {@link SNIHostName} would refuse. */
    private static final class IrregularName extends SNIServerName {
        IrregularName(String host) {
            super(StandardConstants.SNI_HOST_NAME, host.getBytes(StandardCharsets.US_ASCII));
        }
    }
}
