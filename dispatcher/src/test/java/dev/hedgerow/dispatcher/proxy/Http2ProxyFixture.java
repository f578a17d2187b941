package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Server;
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
}
