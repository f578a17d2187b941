package dev.hedgerow.core.faults;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.LocalCopy;
import dev.hedgerow.core.schedule.LocalQueue;

/**
 * One copy at a simulated backend. It makes the same calls to the {@link LocalQueue} as the dispatcher's {@code
 * BackendCall}.
 */
final class SimulatedBackendCall extends LocalCopy<SimulatedBackendCall> implements BackendConnection.Listener {
    /** How long the body of a response that did not win is read. */
    private static final long DRAIN_NANOS = 9 * BackendDispatcherNode.TICK_NANOS;
    /** How long a winner's body is read. It stands for the proxy's idle timeout, which ends a body that has stopped. */
    private static final long RELAY_NANOS = FaultPlan.AMPLE_TIMEOUT_NANOS;

    private final SimulatedBackendTransport transport;
    private final LocalQueue<SimulatedBackendCall> queue;
    private final InvariantChecker checker;
    private final JobRequest request;

    /** The connection that carries the request. It is null before the call has one, and once that is over. */
    private BackendConnection connection;

    private boolean hadSlot;
    private boolean everSent;
    /** Whether this call has reported an answer or an error. */
    private boolean reported;

    private boolean failureCounted;
    private long headNanos;

    SimulatedBackendCall(SimulatedBackendTransport transport, Copy copy) {
        super(copy);
        this.transport = transport;
        queue = transport.queue;
        checker = transport.dispatcher.checker;
        request = copy.job().request();
    }

    // The connection's events.

    @Override
    public void onConnected(BackendConnection opened) {
        if (!isConnecting()) {
            transport.recycle(opened);
        } else if (!queue.shouldSend(this)) {
            checker.count("withheld from a settled job");
            transport.recycle(opened);
            transport.dispatcher.post(this::finishIfConnecting);
        } else {
            checker.sentToBackend(request);
            queue.sent(this);
            everSent = true;
            connection = opened;
            opened.sendRequest(copy(), this);
        }
    }

    @Override
    public void onConnectFailed() {
        if (isConnecting() && everSent) {
            countFailure();
        }
        finishIfConnecting();
        transport.connectFailed(false);
    }

    @Override
    public void onHead(Payload answer) {
        if (answer == null) {
            reportFailure("the backend answered 500");
        } else {
            reported = true;
            queue.answered(this, answer, transport.nowNanos());
        }
        headNanos = transport.nowNanos();
    }

    @Override
    public void onEnd() {
        transport.recycle(connection);
        connection = null;
        finish();
    }

    @Override
    public void onReset(boolean stale) {
        connection = null;
        if (reported || (stale && copy().job().isSettled())) {
            finish();
        } else if (stale && queue.retriesOnNewConnection(this)) {
            checker.require(request.repeatable(), "a job that is not repeatable was sent again");
            checker.count("resent");
            transport.connect(this);
        } else {
            reportFailure("the backend gave no valid response");
            finish();
        }
    }

    // The transport's events.

    /** Checks that the copy may have a slot. At a backend that is down only a preempted one may, as it has begun. */
    void onSlot(boolean backendIsUp) {
        checker.require(backendIsUp || hadSlot, "a queued copy got a slot at a backend that is down");
        if (hadSlot) {
            checker.count("preempted and sent again");
        }
        hadSlot = true;
    }

    void onReleased(ReleaseReport release) {
        checker.require(!everSent || release.started(), "a copy that was sent is reported as never having run");
    }

    /**
     * Closes the connection if the response is not over. If the copy has failed and this call did not say so, it has
     * left a silent backend.
     */
    void onAborted() {
        if (connection == null) {
            return;
        }
        connection.close();
        connection = null;
        if (!reported && !copy().isLive() && copy().fate() == Copy.Fate.FAILED) {
            checker.leftSilentBackend(request);
        }
    }

    void onMarkedDown(boolean asUnreachable) {
        if (connection != null && !reported) {
            checker.markedDownWithRequest(request, transport.host.number, asUnreachable);
        }
    }

    /** Tells the checker that the dispatcher may give up this copy, and count it as one that may have run. */
    void onBackendSilent() {
        if (request.repeatable() && everSent && !reported) {
            countFailure();
        }
    }

    void endIfBodyOverdue() {
        if (!reported) {
            return;
        }
        long bodyNanos = transport.nowNanos() - headNanos;
        if (bodyNanos >= (copy().fate() == Copy.Fate.WON ? RELAY_NANOS : DRAIN_NANOS)) {
            checker.count("body cut short");
            finish();
        } else if (bodyNanos >= RELAY_NANOS / 2 && transport.isProbedOnDemand()) {
            // Only a lasting fault makes a body take this long.
            checker.unprobedBodyStalled(transport.host.number);
        }
    }

    private void reportFailure(String error) {
        reported = true;
        countFailure();
        queue.failed(this, error, false, transport.nowNanos());
    }

    private void countFailure() {
        if (!failureCounted) {
            failureCounted = true;
            checker.copyFailed(request);
        }
    }

    private void finishIfConnecting() {
        if (isConnecting()) {
            finish();
        }
    }

    private void finish() {
        queue.finished(this, transport.nowNanos());
    }
}
