package dev.hedgerow.wire;

import dev.hedgerow.core.annotation.Internal;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;

/** What Hedgerow's own modules do with a {@link Client} beyond its documented API. */
@Internal
public final class InternalClients {
    private InternalClients() {}

    /** Connects a client that runs on the caller's event loop. Closing the client leaves that loop running. */
    public static CompletableFuture<Client> connect(Address dispatcher, Access access, Loop loop) {
        return Client.connectOn(loop, dispatcher, access);
    }

    /**
     * Makes the client ping more often, and passes the time of each round trip to {@code roundTripNanos} on the event
     * loop. The gaps are random, so that they keep step with no traffic. Dispatchers of version 0.1.0 do not answer.
     *
     * <p>The client then stays open however long the dispatcher is silent, because closing would turn the timeouts
     * that are being measured into failures.
     */
    public static void timeRoundTrips(Client client, Duration meanGap, LongConsumer roundTripNanos) {
        client.startTimingRoundTrips(meanGap, roundTripNanos);
    }
}
