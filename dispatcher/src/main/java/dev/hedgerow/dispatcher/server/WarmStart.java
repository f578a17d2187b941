package dev.hedgerow.dispatcher.server;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.hedgerow.dispatcher.warmup.WarmUp;
import dev.hedgerow.dispatcher.warmup.WarmUpPlan;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.ExecutionException;

/** Fits the {@link WarmUp} into the start of a process, which it may neither fail nor delay for long. */
final class WarmStart {
    /**
     * The JVM's age at which the warm-up is over. It does not count from the warm-up's own start, so that a slow machine gets
     * a shorter warm-up and is still ready within 5 s.
     */
    private static final Duration END_UPTIME = Duration.ofMillis(3500);

    /** With a lower limit the warm-up might run out of files, and a class that fails to load then is lost for good. */
    private static final int MIN_OPEN_FILES = 512;

    private static final System.Logger LOG = System.getLogger(WarmStart.class.getName());

    private WarmStart() {}

    /** Throws if a port could not be opened now. It binds the port for a moment but never listens, so no client gets in. */
    static void requireFree(Address address) throws IOException {
        try (Socket probe = new Socket()) {
            probe.setReuseAddress(true);
            probe.bind(address.resolve());
        }
    }

    /** Blocks until the warm-up is over. Its failure is only a warning. */
    static void run(WarmUpPlan plan) {
        if (ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean system
                && system.getMaxFileDescriptorCount() < MIN_OPEN_FILES) {
            return;
        }
        try {
            var unused = WarmUp.run(
                    plan,
                    END_UPTIME.minusMillis(ManagementFactory.getRuntimeMXBean().getUptime()));
        } catch (ExecutionException e) {
            LOG.log(
                    System.Logger.Level.WARNING,
                    "warning: the warm-up failed, so the first requests may be slow: " + e.getCause());
        }
    }
}
