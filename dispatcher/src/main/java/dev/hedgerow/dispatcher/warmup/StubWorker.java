package dev.hedgerow.dispatcher.warmup;

import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Frame.Occupancy;
import dev.hedgerow.wire.Loop;
import java.util.HashSet;
import java.util.Set;

/** A worker's end of one connection. It starts every copy at once, and answers it with the job's own payload. */
final class StubWorker extends Connection {
    private static final int SLOTS = 16;

    private final Loop loop;
    private final Set<Long> running = new HashSet<>();
    private int launches;

    StubWorker(Loop loop) {
        super(Frame.Role.DISPATCHER);
        this.loop = loop;
    }

    @Override
    protected Frame.Hello hello() {
        return new Frame.Hello(Frame.Role.WORKER, SLOTS, Occupancy.NONE);
    }

    @Override
    protected void received(Frame frame) {
        if (frame instanceof Frame.Launch launch) {
            start(launch);
        } else if (frame instanceof Frame.Cancel cancel && running.remove(cancel.copyId())) {
            release(cancel.copyId(), 0);
        } else if (frame instanceof Frame.Ping ping) {
            send(new Frame.Pong(occupancy(), ping.token()));
        }
    }

    private void start(Frame.Launch launch) {
        long copyId = launch.copyId();
        long startNanos = loop.nowNanos();
        running.add(copyId);
        send(new Frame.Started(occupancy(), copyId));
        StubServers.answer(loop, launches++, () -> {
            if (running.remove(copyId)) {
                long heldNanos = loop.nowNanos() - startNanos;
                send(new Frame.Answered(
                        occupancy(), copyId, heldNanos, launch.request().payload()));
                release(copyId, heldNanos);
            }
        });
    }

    private void release(long copyId, long heldNanos) {
        send(new Frame.Released(occupancy(), copyId, new ReleaseReport(true, 0, heldNanos, 0)));
    }

    private Occupancy occupancy() {
        return new Occupancy(running.size(), 0);
    }
}
