package dev.hedgerow.wire;

import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A host and port. The host is not resolved here, because that can block. */
public record Address(String host, int port) {
    private static final String LOOPBACK = "127.0.0.1";
    private static final Pattern FORM = Pattern.compile("(?:(?:\\[([0-9A-Za-z:.%]+)]|([\\w.-]+)):)?(\\d{1,5})");

    public Address {
        if (port < 0 || port > 65_535) {
            throw new IllegalArgumentException("port " + port + " is not from 0 to 65535");
        }
    }

    /** Reads {@code HOST:PORT}, {@code [IPv6]:PORT}, or a bare port, which means loopback. */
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

    /** Blocks, so never on an event loop. */
    public InetSocketAddress resolve() throws UnknownHostException {
        InetSocketAddress resolved = new InetSocketAddress(host, port);
        if (resolved.isUnresolved()) {
            throw unknownHost(host);
        }
        return resolved;
    }

    static UnknownHostException unknownHost(String host) {
        return new UnknownHostException("unknown host " + host);
    }

    @Override
    public String toString() {
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }
}
