package dev.hedgerow.loadgen;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.load.Load;
import dev.hedgerow.core.schedule.Cohorts;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import java.io.IOException;
import java.util.List;

/** Warms a fresh JVM against a target of its own. A cold one would send its first jobs late, and count that as latency. */
public final class Rehearsal {
    private static final Load LOAD = new Load(1, 5000, 0, 1500).withTimeout(Nanos.PER_SECOND);
    private static final Outcome DONE =
            new Outcome(Status.COMPLETED, "", List.of(new Outcome.Answer(1, Payload.EMPTY)));

    private Rehearsal() {}

    public static void run() throws IOException {
        try (Loop loop = new Loop("rehearsal");
                LoadGenerator generator = new LoadGenerator(
                        loop.listen(Address.parse("0"), Echo::new).address(), LOAD, 0, Cohorts.NONE, job -> {})) {
            generator.start().join();
        }
    }

    private static final class Echo extends Connection {
        Echo() {
            super(Frame.Role.CLIENT);
        }

        @Override
        protected Frame.Hello hello() {
            return new Frame.Hello(Frame.Role.DISPATCHER);
        }

        @Override
        protected void received(Frame frame) {
            if (frame instanceof Frame.Submit submit) {
                send(new Frame.Reply(submit.jobId(), DONE));
            }
        }
    }
}
