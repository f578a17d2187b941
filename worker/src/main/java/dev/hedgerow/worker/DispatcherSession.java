package dev.hedgerow.worker;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One dispatcher's connection to this worker, and the copies that came over it. */
final class DispatcherSession extends Connection {
    private final WorkerServer server;
    private final Map<Long, HeldCopy> copies = new HashMap<>();
    private Frame.Setup setup = new Frame.Setup(null, null);
    private int share;
    /** The worker drains, and no launch is still on its way here. */
    private boolean lastLaunchCame;

    DispatcherSession(WorkerServer server) {
        super(Frame.Role.DISPATCHER);
        this.server = server;
    }

    @Nullable
    Slots wantedSlots() {
        return setup.slots();
    }

    CancelReach reach() {
        return setup.reach();
    }

    void expectNoMoreLaunches() {
        lastLaunchCame = true;
    }

    void finishIfDrained() {
        if (lastLaunchCame && copies.isEmpty()) {
            finish();
        }
    }

    void cancelAll(CancelReach reach) {
        List.copyOf(copies.values()).forEach(copy -> server.cancel(copy, reach, 0));
    }

    void share(int slots) {
        if (slots != share) {
            share = slots;
            report(new Frame.Share(server.occupancy(), slots));
        }
    }

    void report(Frame.Report report) {
        if (report instanceof Frame.Released released) {
            copies.remove(released.copyId());
        }
        if (!isActive()) {
            return;
        }
        send(report);
        // Reading has stopped by now, but small jobs that are already here can have large answers.
        if (!isWritable() && unsentBytes() > server.maxPayloadBytes()) {
            refuse("it is not reading its answers");
        }
    }

    @Override
    protected Frame.Hello hello() {
        share = server.nextShare();
        return new Frame.Hello(Frame.Role.WORKER, share, server.occupancy()).withTraits(server.traits());
    }

    @Override
    protected void opened(Frame.Hello theirs) {
        server.join(this);
    }

    @Override
    protected void received(Frame frame) {
        if (frame instanceof Frame.Launch launch) {
            launch(launch);
        } else if (frame instanceof Frame.Cancel cancel) {
            ifHeld(cancel.copyId(), copy -> server.cancel(copy, cancel.reach(), cancel.delayNanos()));
        } else if (frame instanceof Frame.Hold hold) {
            ifHeld(hold.copyId(), copy -> server.hold(copy, hold.delayNanos()));
        } else if (frame instanceof Frame.Ping ping) {
            report(new Frame.Pong(server.occupancy(), ping.token()));
        } else if (frame instanceof Frame.Setup wanted) {
            setup = wanted;
            server.reshare();
        }
    }

    @Override
    protected void writabilityChanged(boolean writable) {
        pauseReading(!writable);
    }

    /** Nobody is left to take these copies' answers. */
    @Override
    protected void closed(String reason) {
        cancelAll(CancelReach.RUNNING);
        server.leave(this);
    }

    private void launch(Frame.Launch launch) {
        if (copies.containsKey(launch.copyId())) {
            refuse("it launched copy " + launch.copyId() + " twice");
            return;
        }
        HeldCopy copy = server.launch(this, launch, setup.service());
        if (copy == null) {
            report(new Frame.Released(server.occupancy(), launch.copyId(), ReleaseReport.UNSTARTED));
        } else {
            copies.put(copy.id, copy);
        }
    }

    /** A frame about a copy may cross its release. */
    private void ifHeld(long copyId, Consumer<HeldCopy> action) {
        HeldCopy copy = copies.get(copyId);
        if (copy != null) {
            action.accept(copy);
        }
    }
}
