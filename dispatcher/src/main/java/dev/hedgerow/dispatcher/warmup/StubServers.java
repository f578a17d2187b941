package dev.hedgerow.dispatcher.warmup;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.http.HttpStreamServer;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.ConnectionLimit;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.LoopbackCertificate;
import dev.hedgerow.wire.Token;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/**
 * The backends and workers of a warm-up, which listen on loopback until their loop is closed. It also holds the warm-up's
 * token and certificate, which never leave this process's memory.
 */
final class StubServers {
    /** How many stubs a pool has. */
    static final int COUNT = 2;

    static final Address ANY_LOOPBACK_PORT = Address.parse("0");

    private static final ConnectionLimit CONNECTIONS = new ConnectionLimit(128);
    private static final long IDLE_NANOS = 10 * Nanos.PER_SECOND;

    private record Kind(boolean isWorker, boolean tls) {}

    private final Loop loop;
    private final Access plain =
            Access.OPEN.withToken(Token.of(UUID.randomUUID().toString()));
    private final Access secure;
    private final Map<Kind, List<Address>> started = new HashMap<>();

    /** Starts no server yet. Only with {@code withTls} does it make a certificate, which takes a while. */
    StubServers(Loop loop, boolean withTls) throws IOException {
        this.loop = loop;
        secure = withTls ? LoopbackCertificate.addTo(plain) : plain;
    }

    /** Returns the event loop of the stubs, on which the clients run too. */
    Loop loop() {
        return loop;
    }

    /** Returns the access for both ends of a connection, which has the token. */
    Access access(boolean tls) {
        return tls ? secure : plain;
    }

    /** Returns the addresses of stub workers, and starts those at the first call. */
    List<Address> workers(boolean tls) {
        return started.computeIfAbsent(new Kind(true, tls), this::start);
    }

    /** Returns the URLs of stub backends, and starts those at the first call. */
    List<String> backendUrls(String scheme) {
        Kind kind = new Kind(false, scheme.equals("https") || scheme.equals("h2"));
        return started.computeIfAbsent(kind, this::start).stream()
                .map(address -> scheme + "://" + address)
                .toList();
    }

    private List<Address> start(Kind kind) {
        Access access = access(kind.tls);
        List<Address> addresses = new ArrayList<>();
        try {
            while (addresses.size() < COUNT) {
                addresses.add(
                        kind.isWorker
                                ? loop.listen(ANY_LOOPBACK_PORT, () -> access, CONNECTIONS, () -> new StubWorker(loop))
                                        .address()
                                : new HttpStreamServer(
                                                loop, new StubBackend(loop), () -> access, CONNECTIONS, IDLE_NANOS)
                                        .listen(ANY_LOOPBACK_PORT));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return addresses;
    }

    /** Runs a stub's answer to its request of this number. A few come late, so that their copies are overtaken and cancelled. */
    static void answer(Loop loop, int number, Runnable answer) {
        if (number % 41 == 7) {
            loop.later(answer, (number % 1024 < 41 ? 12 : 1) * Nanos.PER_MILLI);
        } else {
            answer.run();
        }
    }
}
