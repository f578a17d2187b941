package dev.hedgerow.wire;

import io.netty.channel.Channel;
import org.jspecify.annotations.Nullable;

/**
 * The TLS settings and token that guard the connections which a process accepts and makes. Servers take a supplier of
 * this and ask it for each new connection, so a new token or certificate drops no connection.
 *
 * @param identity makes a server listen with TLS, unless it is null
 * @param trust makes a client dial with TLS, unless it is null
 * @param token is demanded when listening and presented when dialling, unless it is null
 */
public record Access(
        Tls.@Nullable Identity identity,
        Tls.@Nullable Trust trust,
        @Nullable Token token) {
    /** Plain TCP without a token, which lets anybody in. */
    public static final Access OPEN = new Access(null, null, null);

    public Access withIdentity(Tls.Identity other) {
        return new Access(other, trust, token);
    }

    public Access withTrust(Tls.Trust other) {
        return new Access(identity, other, token);
    }

    public Access withToken(Token other) {
        return new Access(identity, trust, other);
    }

    /**
     * Gives an accepted channel TLS, if there is an identity.
     *
     * @deprecated Pass this object to {@code WorkerServer.start}, which secures its own channels.
     */
    @Deprecated(since = "0.3.0")
    public void secureAccepted(Channel channel) {
        TlsHandlers.addServer(channel, identity);
    }

    /**
     * Gives a dialled channel TLS, if there is a trust.
     *
     * @deprecated Pass this object to {@link Client#connect(Address, Access)}, which secures its own channel.
     */
    @Deprecated(since = "0.3.0")
    public void secureDialled(Channel channel, Address peer) {
        TlsHandlers.addClient(channel, trust, peer);
    }

    /** Returns whether a peer that presents this token may come in. Null stands for a peer that presents none. */
    public boolean admits(@Nullable String presented) {
        return token == null || (presented != null && token.accepts(presented));
    }
}
