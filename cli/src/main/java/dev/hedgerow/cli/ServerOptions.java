package dev.hedgerow.cli;

import dev.hedgerow.cli.run.ChildProcess;
import dev.hedgerow.config.Setting;
import dev.hedgerow.wire.Address;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that a worker and a dispatcher share, and their common way of serving until a signal stops them. */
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

    Duration drainTimeout() {
        return Duration.ofNanos(Setting.ofFlag("--drain-timeout", drainTimeout).nanos());
    }

    /** Returns the text of {@code --admin}, or null without that flag. */
    @Nullable
    String admin() {
        return admin;
    }

    /**
     * Prints each port's address under its role, and never returns: a signal ends the process, after {@code stop} has run.
     */
    static Integer serve(Map<String, Address> addressesByRole, Runnable stop) throws InterruptedException {
        Runtime.getRuntime().addShutdownHook(new Thread(stop, "stop"));
        addressesByRole.forEach((role, address) -> System.out.println(role + ChildProcess.LISTENING_ON + address));
        new CountDownLatch(1).await();
        return 0;
    }
}
