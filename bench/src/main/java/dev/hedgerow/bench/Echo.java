package dev.hedgerow.bench;

import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import java.io.IOException;
import java.util.List;

/** Answers a client at once, as a dispatcher would that had nothing to do. It is the path with no hop in between. */
final class Echo extends Connection {
    private Echo() {
        super(Frame.Role.CLIENT);
    }

    static Address start() throws IOException {
        return new Loop("echo").listen(Main.ANY_PORT, Echo::new).address();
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
