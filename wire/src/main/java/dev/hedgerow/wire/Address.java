package dev.hedgerow.wire;

import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A host name or IP address, and a port. Making one looks nothing up, so it never blocks. */
public record Address(String host, int port) {
    private static final String LOOPBACK = "127.0.0.1";
    private static final Pattern FORM = Pattern.compile("(?:(?:\\[([0-9A-Za-z:.%]+)]|([\\w.-]+)):)?(\\d{1,5})");

    public Address {
        if (port < 0 || port > 65_535) {
            throw new IllegalArgumentException("port " + port + " is not from 0 to 65535");
        }
    }

    /**
     * Parses {@code HOST:PORT}, {@code [IPv6]:PORT}, or a bare port, which means loopback. Throws {@link
     * IllegalArgumentException} for anything else.
     */
    public static Address parse(String text) {
        Matcher form = FORM.matcher(text.strip());
        if (!form.matches()) {
            throw new IllegalArgumentException(
                    "'" + text + "' is not an address; write HOST:PORT, or a bare port for loopback");
        }
        String host = form.group(1) != null ? form.group(1) : form.group(2);
        return new Address(host != null ? host : LOOPBACK, Integer.parseInt(form.group(3)));
    }

    public Address withPort(int other) {
        return new Address(host, other);
    }

    /** Looks the host up with the JDK's resolver. That blocks for a host name, so it is never done on an event loop. */
    public InetSocketAddress resolve() throws UnknownHostException {
        InetSocketAddress resolved = new InetSocketAddress(host, port);
        if (resolved.isUnresolved()) {
            throw unknownHost(host);
        }
        return resolved;
    }

    /** Returns the error for a name without addresses, in the same words whichever resolver was asked. */
    static UnknownHostException unknownHost(String host) {
        return new UnknownHostException("unknown host " + host);
    }

    @Override
    public String toString() {
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }
}
