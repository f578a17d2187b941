package dev.hedgerow.bench;

import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import java.io.IOException;
import java.util.List;

/**
 * Poses as a dispatcher, and answers each job at once with its own payload. It measures a round trip without a worker's
 * hop.
 */
final class EchoDispatcher extends Connection {
    private EchoDispatcher() {
        super(Frame.Role.CLIENT);
    }

    /** Listens on a free port of loopback, and returns its address. */
    static Address start() throws IOException {
        return new Loop("echo")
                .listen(BenchPrograms.ANY_PORT, EchoDispatcher::new)
                .address();
    }

    @Override
    protected Frame.Hello hello() {
        return new Frame.Hello(Frame.Role.DISPATCHER);
    }

    @Override
    protected void received(Frame frame) {
        if (frame instanceof Frame.Submit submit) {
            Outcome.Answer answer = new Outcome.Answer(1, submit.request().payload());
            send(new Frame.Reply(submit.jobId(), new Outcome(Status.COMPLETED, "", List.of(answer))));
        }
    }
}
