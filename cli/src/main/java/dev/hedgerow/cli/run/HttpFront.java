package dev.hedgerow.cli.run;

import dev.hedgerow.cli.scenario.Scenario;
import dev.hedgerow.dispatcher.Door;
import dev.hedgerow.wire.Address;
import java.util.List;

/** An HTTP front door, and the access log that it writes. */
public final class HttpFront {
    public HttpFront(Address listen, Scenario scenario) {}

    @SuppressWarnings("DoNotCallSuggester")
    public Door door() {
        throw new UnsupportedOperationException("the HTTP front door");
    }

    /** Once the dispatcher has stopped. Returns a warning for each way the log falls short. */
    public List<String> finish() {
        return List.of();
    }
}
