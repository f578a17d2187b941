package dev.hedgerow.cli.run;

import dev.hedgerow.cli.result.AccessLog;
import dev.hedgerow.cli.result.Spool;
import dev.hedgerow.cli.scenario.BadInput;
import dev.hedgerow.cli.scenario.Scenario;
import dev.hedgerow.dispatcher.Door;
import dev.hedgerow.dispatcher.http.AccessRecord;
import dev.hedgerow.dispatcher.http.HttpDoor;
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

    private final HttpDoor door;
    private final @Nullable Spool<AccessRecord> log;

    public HttpFront(Address listen, Scenario scenario) {
        this(listen, scenario, () -> Access.OPEN);
    }

    public HttpFront(Address listen, Scenario scenario, Supplier<Access> access) {
        this(listen, scenario, access, HttpDoor.Limits.DEFAULT);
    }

    public HttpFront(Address listen, Scenario scenario, Supplier<Access> access, HttpDoor.Limits limits) {
        Path file = scenario.http().accessLog();
        log = file == null ? null : spool(file);
        door = new HttpDoor(
                listen, scenario.http(), scenario.hasBackends(), scenario.load().seed(), access, log, limits);
        if (scenario.hasBackends() && scenario.workers().size() == 1) {
            LOG.log(
                    Level.WARNING,
                    "warning: there is only one backend to choose from, so nothing is replicated unless its name has several addresses."
                            + " If it is a load balancer, list the servers behind it instead");
        }
    }

    public Door door() {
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
    private static Spool<AccessRecord> spool(Path file) {
        try {
            new AccessLog(file).close();
        } catch (IOException e) {
            throw new BadInput(
                    "http.access_log: cannot write " + file + ": " + BadInput.reason(e) + "; pick another file");
        }
        return new Spool<>("the access log", () -> new AccessLog(file));
    }
}
