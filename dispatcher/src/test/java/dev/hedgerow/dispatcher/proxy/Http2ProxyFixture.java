package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.server.DispatcherServer;
import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Server;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.net.Socket;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;

/** A dispatcher between clients and backends that speak HTTP/2 frame by frame. Those of HTTP/1.1 are at hand too. */
abstract class Http2ProxyFixture extends ProxyFixture {
    static final String DEFAULTS = "{}";

    RawHttp2Server x;
    RawHttp2Server y;

    @BeforeEach
    void startHttp2Backends() throws IOException {
        x = closing(new RawHttp2Server());
        y = closing(new RawHttp2Server());
    }

    /** Starts the dispatcher on these backends, and waits until they are up. */
    void startOn(List<String> urls, String scenario, String... overrides) throws IOException {
        launch(scenario, flags(urls), overrides);
        awaitWorkers();
    }

    /** Starts the dispatcher on {@link #x} alone, with the default policy. */
    void startOnX(String... overrides) throws IOException {
        startOn(List.of(x.url()), DEFAULTS, overrides);
    }

    void startOnXAndY(String scenario, String... overrides) throws IOException {
        startOn(List.of(x.url(), y.url()), scenario, overrides);
    }

    RawHttp2Connection http2Client() throws IOException {
        return closing(RawHttp2Connection.client(
                new Socket(dispatcher.address().host(), dispatcher.address().port())));
    }

    static DispatcherFlags flags(List<String> urls) {
        return new DispatcherFlags(List.of(), urls, null, true, false);
    }

    /** Starts a second dispatcher, whose only backend is the one that runs, and makes it the one that the test talks to. */
    void startInFront(Scenario scenario, Access trust) throws Exception {
        closing(server::close);
        server = new DispatcherServer(
                scenario,
                List.of(ScenarioEndpoints.of(scenario, List.of()).get(0).withAccess(() -> trust)),
                listener,
                null);
        dispatcher = server.dispatcher();
        server.openHttp(Address.parse("0"), () -> Access.OPEN, limits);
        dispatcher.start();
    }
}
