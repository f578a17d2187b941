package dev.hedgerow.loadgen;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.wire.Client;
import dev.hedgerow.wire.Loop;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Sends over one {@link Client}, and makes another when that is lost. */
final class TcpSender implements JobSender {
    private static final long RECONNECT_NANOS = 100 * Nanos.PER_MILLI;
    private static final Duration MEAN_PING_GAP = Duration.ofMillis(25);

    private final LoadTarget.Tcp target;
    private final Loop loop;
    private final LongConsumer roundTrips;
    private @Nullable Client client;
    private boolean reconnecting;

    TcpSender(LoadTarget.Tcp target, Loop loop, LongConsumer roundTrips) {
        this.target = target;
        this.loop = loop;
        this.roundTrips = roundTrips;
    }

    @Override
    public CompletableFuture<?> open() {
        return Client.connect(target.address(), target.access(), loop)
                .thenAcceptAsync(
                        connected -> {
                            client = connected;
                            reconnecting = false;
                            connected.timeRoundTrips(MEAN_PING_GAP, roundTrips);
                        },
                        loop);
    }

    @Override
    public boolean keepOpen() {
        if (!client().isOpen() && !reconnecting) {
            reconnect();
        }
        return client().isOpen();
    }

    @Override
    public boolean isFull() {
        return client().isOpen() && !client().hasRoom();
    }

    @Override
    public void send(JobRequest job, Consumer<Outcome> done) {
        var unused = client().submit(job).thenAccept(done);
    }

    private void reconnect() {
        reconnecting = true;
        var unused = open().whenComplete((nothing, error) -> {
            if (error != null) {
                loop.later(this::reconnect, RECONNECT_NANOS);
            }
        });
    }

    private Client client() {
        return requireNonNull(client);
    }
}
