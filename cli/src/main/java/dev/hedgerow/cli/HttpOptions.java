package dev.hedgerow.cli;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.plugin.PluginClass;
import dev.hedgerow.wire.Address;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A dispatcher's flags for HTTP. */
final class HttpOptions {
    @Option(
            names = "--http",
            paramLabel = "HOST:PORT",
            description = "Where HTTP clients connect (default with backends: 8080).")
    private @Nullable String listen;

    @Option(
            names = "--backend",
            paramLabel = "URL",
            description =
                    "A backend, which may start later: http://, https://, or h2c:// or h2:// for HTTP/2. Repeatable.")
    private List<String> backends = new ArrayList<>();

    @Option(
            names = "--slots",
            paramLabel = "N",
            description = "Requests that a backend gets at once (default: " + HttpSettings.DEFAULT_BACKEND_SLOTS + ").")
    private @Nullable String slots;

    @Option(names = "--repeatable", description = "Lets every HTTP request run twice, whatever its method.")
    private boolean repeatable;

    /** Returns what these flags and the given {@code --worker} addresses and plugins add to the scenario. */
    DispatcherFlags flags(List<Address> workers, List<PluginClass> plugins) {
        return new DispatcherFlags(workers, List.copyOf(backends), slots, listen != null, repeatable, plugins);
    }

    /** Returns the address of the HTTP port as text, or null if the dispatcher is to have none. */
    @Nullable
    String listen(Scenario scenario) {
        return listen == null && scenario.hasBackends() ? "8080" : listen;
    }
}
