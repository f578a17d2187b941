package dev.hedgerow.wire;

import io.netty.channel.Channel;
import org.jspecify.annotations.Nullable;

/**
 * How a process guards the connections that it accepts and makes. Servers take a supplier of this and ask it for each
 * new connection, so a new token or certificate drops no connection.
 *
 * @param identity if given, listen with TLS
 * @param trust if given, dial with TLS
 * @param token if given, demand it when listening and present it when dialling
 */
public record Access(
        Tls.@Nullable Identity identity,
        Tls.@Nullable Trust trust,
        @Nullable Token token) {
    /** Plain TCP, for anybody. */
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

    /** Gives an accepted channel TLS, if there is an identity. */
    public void secureAccepted(Channel channel) {
        if (identity != null) {
            identity.secure(channel);
        }
    }

    /** Gives a dialled channel TLS, if there is a trust. */
    public void secureDialled(Channel channel, Address peer) {
        if (trust != null) {
            trust.secure(channel, peer);
        }
    }

    /** Whether a peer that presents this may come in. Null is a peer that presents nothing. */
    public boolean admits(@Nullable String presented) {
        return token == null || (presented != null && token.accepts(presented));
    }
}
