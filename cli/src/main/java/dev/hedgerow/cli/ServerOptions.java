package dev.hedgerow.cli;

import dev.hedgerow.cli.run.ChildProcess;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Setting;
import dev.hedgerow.dispatcher.admin.AdminServer;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What a worker and a dispatcher have in common: an admin port, and living until they are told to stop. */
final class ServerOptions {

    @Option(
            names = "--drain-timeout",
            paramLabel = "TIME",
            description = "How long to finish the work in flight after SIGTERM (default: 25s).")
    private String drainTimeout = "25s";

    @Option(
            names = "--admin",
            paramLabel = "HOST:PORT",
            description = "Serves /metrics, /healthz and /readyz here, and a dispatcher's live page at /.")
    private @Nullable String admin;

    /** Something that opens a port. */
    interface Binder<T> {
        T bind(Address address) throws IOException;
    }

    static <T> T bind(String flag, String text, Binder<T> binder) {
        Address address = Setting.ofFlag(flag, text).address();
        try {
            return binder.bind(address);
        } catch (IOException e) {
            String reason = String.valueOf(e.getMessage());
            throw new BadInputException(flag + ": cannot listen on " + address + ": "
                    + (reason.contains("in use")
                            ? "port " + address.port()
                                    + " is in use; stop what holds it, or pick another (0 picks a free one)"
                            : reason));
        }
    }

    Duration drainTimeout() {
        return Duration.ofNanos(Setting.ofFlag("--drain-timeout", drainTimeout).nanos());
    }

    /** Null without {@code --admin}. */
    @Nullable
    AdminServer openAdmin() {
        return admin == null ? null : bind("--admin", admin, AdminServer::new);
    }

    /** Prints the addresses, and never returns: a signal ends the process, after {@code stop} has run. */
    static Integer serve(String role, Address address, @Nullable AdminServer adminServer, Runnable stop)
            throws InterruptedException {
        return serve(Map.of(role, address), adminServer, stop);
    }

    /** The same for several ports, each under its name. */
    static Integer serve(Map<String, Address> ports, @Nullable AdminServer adminServer, Runnable stop)
            throws InterruptedException {
        Runtime.getRuntime().addShutdownHook(new Thread(stop, "stop"));
        ports.forEach((name, address) -> System.out.println(name + ChildProcess.LISTENING + address));
        if (adminServer != null) {
            System.out.println("admin" + ChildProcess.LISTENING + adminServer.address());
        }
        new CountDownLatch(1).await();
        return 0;
    }
}
