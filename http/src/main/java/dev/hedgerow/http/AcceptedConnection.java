package dev.hedgerow.http;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.util.Attribute;
import io.netty.util.AttributeKey;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/** A client's connection apart from its version of HTTP: who its peer is, whether it has TLS, and how to reset it. */
final class AcceptedConnection implements ServerConnection {
    private final Channel channel;
    private final String scheme;

    private InetAddress peer;
    private String peerText;

    AcceptedConnection(Channel channel, String scheme) {
        this.channel = channel;
        this.scheme = scheme;
        peer = ((InetSocketAddress) channel.remoteAddress()).getAddress();
        peerText = NetUtil.toAddressString(peer);
    }

    @Override
    public InetAddress peer() {
        return peer;
    }

    @Override
    public <T> Attribute<T> attribute(AttributeKey<T> key) {
        return channel.attr(key);
    }

    @Override
    public void whenClosed(Runnable action) {
        var unused = channel.closeFuture().addListener(closed -> action.run());
    }

    @Override
    public String peerText() {
        return peerText;
    }

    @Override
    public String scheme() {
        return scheme;
    }

    /** Chooses whether closing the socket sends a reset, which also holds if this process dies. */
    void setResetOnClose(boolean reset) {
        if (channel.isOpen()) {
            channel.config().setOption(ChannelOption.SO_LINGER, reset ? 0 : -1);
        }
    }

    /** Resets the socket, and drops what the client has not taken. */
    void reset() {
        setResetOnClose(true);
        // This bypasses the TLS handler, whose close_notify would tell the client that nothing is missing.
        var unused = channel.pipeline().firstContext().close();
    }

    /** Replaces the socket's peer with the client whose connection a balancer relays over it. */
    void setOrigin(InetAddress client) {
        peer = client;
        peerText = NetUtil.toAddressString(client);
    }
}
