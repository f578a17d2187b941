package dev.hedgerow.dispatcher.server;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.common.file.AsyncFileWriter;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.dispatcher.accesslog.AccessLogWriter;
import dev.hedgerow.dispatcher.frontend.Frontend;
import dev.hedgerow.dispatcher.http.AccessRecord;
import dev.hedgerow.dispatcher.http.HttpFrontend;
import dev.hedgerow.dispatcher.http.HttpMeters;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A scenario's HTTP front door, and the access log that it writes. */
public final class HttpFront {
    private static final System.Logger LOG = System.getLogger(HttpFront.class.getName());

    private final HttpFrontend door;
    private final @Nullable AsyncFileWriter<AccessRecord> log;

    public HttpFront(Address listen, Scenario scenario) {
        this(listen, scenario, () -> Access.OPEN);
    }

    public HttpFront(Address listen, Scenario scenario, Supplier<Access> access) {
        this(listen, scenario, access, HttpFrontend.Limits.DEFAULT);
    }

    public HttpFront(Address listen, Scenario scenario, Supplier<Access> access, HttpFrontend.Limits limits) {
        Path file = scenario.http().accessLog();
        log = file == null ? null : spool(file);
        door = new HttpFrontend(
                listen, scenario.http(), scenario.hasBackends(), scenario.load().seed(), access, log, limits);
        if (scenario.hasBackends() && scenario.workers().size() == 1) {
            LOG.log(
                    Level.WARNING,
                    "warning: there is only one backend to choose from, so nothing is replicated unless its name has several addresses."
                            + " If it is a load balancer, list the servers behind it instead");
        }
    }

    public Frontend door() {
        return door;
    }

    public HttpMeters meters() {
        return door.meters();
    }

    /** Once the dispatcher has stopped. Returns a warning for each way the log falls short. */
    public List<String> finish() {
        return log == null ? List.of() : log.finish();
    }

    /** Tries the file now, so that a bad path is refused at the start. */
    private static AsyncFileWriter<AccessRecord> spool(Path file) {
        try {
            new AccessLogWriter(file).close();
        } catch (IOException e) {
            throw new BadInputException("http.access_log: cannot write " + file + ": " + BadInputException.reason(e)
                    + "; pick another file");
        }
        return new AsyncFileWriter<>("the access log", () -> new AccessLogWriter(file));
    }
}
