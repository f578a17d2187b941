package dev.hedgerow.testing.system.servers;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Finds loopback ports for programs that cannot pick their own, or that must come back on the same one. They lie below
 * the range from which the kernel picks, so no outgoing connection takes one while its server restarts.
 */
public final class FixedPorts {
    private static int next = ThreadLocalRandom.current().nextInt(20_000, 30_000);

    private FixedPorts() {}

    /** Returns a port that is free, and that no earlier call has returned. */
    public static synchronized int take() throws IOException {
        while (true) {
            try (ServerSocket socket = new ServerSocket(next++, 1, InetAddress.getLoopbackAddress())) {
                return socket.getLocalPort();
            } catch (BindException inUse) {
                // The next one may be free.
            }
        }
    }
}
