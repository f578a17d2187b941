package dev.hedgerow.dispatcher.server;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.hedgerow.dispatcher.backend.BackendEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.ConnectionLimit;
import java.lang.management.ManagementFactory;
import java.util.List;

/**
 * Divides the process's limit on open files, so that clients cannot take the descriptors that serving them needs.
 *
 * @param maxFiles the limit, which the JVM has already raised as far as it may
 * @param openFiles how many are open before any client or worker is connected
 */
record OpenFileBudget(long maxFiles, long openFiles) {
    /** What is set aside for the admin port's clients, name look-ups, the files that are written and those that are watched. */
    private static final int RESERVED_FILES = 32;
    /** A client's own connection, one to a backend, and a share of those that extra copies use or that are idle. */
    private static final double FILES_PER_PROXIED_CLIENT = 2.5;

    /**
     * A backend's shared connections, both in use and being replaced. Few backends need so many at once, so together they
     * get at most half of the spare files.
     */
    private static final int SHARED_FILES_PER_HTTP2_BACKEND = 15;

    /** Reads this process's numbers. A system that does not tell them is taken to have no limit. */
    static OpenFileBudget ofThisProcess() {
        return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean system
                        && system.getMaxFileDescriptorCount() > 0
                ? new OpenFileBudget(system.getMaxFileDescriptorCount(), system.getOpenFileDescriptorCount())
                : new OpenFileBudget(Long.MAX_VALUE, 0);
    }

    /**
     * Lowers a port's limit to the clients that there are descriptors for.
     *
     * @param ports how many ports for clients share the descriptors
     * @param workers each takes one, for its connection or its health checks. An HTTP/1.1 backend
     *     also needs a connection for each request, whereas requests to an HTTP/2 backend share a few
     */
    ConnectionLimit fit(ConnectionLimit usual, int ports, List<WorkerEndpoint> workers) {
        boolean connectionPerRequest =
                workers.stream().anyMatch(worker -> worker instanceof BackendEndpoint && !worker.isHttp2());
        long http2Backends = workers.stream().filter(WorkerEndpoint::isHttp2).count();
        long spareFiles = maxFiles - openFiles - RESERVED_FILES - workers.size();
        spareFiles -= Math.min(http2Backends * SHARED_FILES_PER_HTTP2_BACKEND, spareFiles / 2);
        double clients = spareFiles / (connectionPerRequest ? FILES_PER_PROXIED_CLIENT : 1) / ports;
        return clients >= usual.connections()
                ? usual
                : new ConnectionLimit(
                        (int) Math.max(1, clients),
                        "it follows from this process's limit of " + maxFiles + " open files (ulimit -n)");
    }
}
