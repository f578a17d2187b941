package dev.hedgerow.dispatcher.warmup;

import dev.hedgerow.core.Status;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import dev.hedgerow.wire.InternalClients;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Submission;
import java.util.concurrent.CompletableFuture;

/** Sends a rehearsal's jobs in Hedgerow's own protocol. Most are repeatable, and some have a key. */
final class TcpRehearsalClient implements RehearsalClient {
    private static final byte[] PAYLOAD = new byte[64];

    private final CompletableFuture<Client> client;
    private int sent;

    TcpRehearsalClient(Loop loop, Address port, Access access) {
        client = InternalClients.connect(port, access, loop);
    }

    @Override
    public CompletableFuture<Boolean> send() {
        int number = sent++;
        return client.thenCompose(connected -> {
                    Submission job = connected.job(PAYLOAD);
                    job = number % 8 == 1 ? job : job.repeatable();
                    return (number % 16 == 2 ? job.key("key" + number) : job).submit();
                })
                .thenApply(outcome -> outcome.status() == Status.COMPLETED);
    }

    @Override
    public void close() {
        var unused = client.thenAccept(Client::close);
    }
}
