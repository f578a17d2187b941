package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.ProbeKind;
import org.jspecify.annotations.Nullable;

/**
 * One probe of a backend. It makes a {@link ProbeCall}, and a second one as a fallback if the first has a Host on trial and
 * fails or is slow. It only reports the result: the scheduler's health checker decides when to probe, and what follows.
 */
final class HealthProbe implements ProbeCall.Listener {
    /** How long a check with a Host on trial is waited for. The rest of the scheduler's limit is left to its fallback. */
    private static final long TRIAL_PATIENCE_NANOS = Nanos.PER_SECOND;

    private final BackendTransport transport;
    private final ProbeKind kind;
    private final @Nullable String path;
    private final ProbeHostSelector hosts;
    private final ProbeCall first;
    /** Whether the first call's Host has yet to pass a check, so that a failure says nothing of the backend. */
    private final boolean onTrial;

    /** The call whose result is the probe's: the first, or else the fallback with the adopted Host. */
    private ProbeCall deciding;

    /** Chooses the Host, and makes a probe that is yet to be started. {@link ProbeCall} says what the path means. */
    HealthProbe(BackendTransport transport, ProbeKind kind, @Nullable String path, ProbeHostSelector hosts) {
        this.transport = transport;
        this.kind = kind;
        this.path = path;
        this.hosts = hosts;
        String host = kind == ProbeKind.CONNECT || transport.rewriter().hasOwnHost()
                ? hosts.adopted()
                : hosts.next(transport.usualHost().get());
        onTrial = !hosts.isAdopted(host);
        first = new ProbeCall(transport, kind, path, host, this);
        deciding = first;
    }

    void start() {
        if (onTrial) {
            transport.loop().later(this::fallBackIfUnanswered, TRIAL_PATIENCE_NANOS);
        }
        first.start();
    }

    /** Closes the probe's connections, and reports nothing more. */
    void cancel() {
        first.close();
        deciding.close();
    }

    @Override
    public void passed(ProbeCall call, long tookNanos) {
        if (isTrial(call)) {
            hosts.passed(call.host());
            // A fallback that began later may be too late for the scheduler's limit.
            if (!deciding.isClosed()) {
                deciding.close();
                deciding = call;
            }
        }
        if (call == deciding) {
            transport.health().probePassed(tookNanos);
        }
    }

    @Override
    public void failed(ProbeCall call, String reason) {
        if (call != deciding) {
            return;
        }
        if (isTrial(call)) {
            startFallback();
        } else {
            transport.health().probeFailed(reason);
        }
    }

    @Override
    public void connectFailed(ProbeCall call, String reason) {
        if (call == deciding) {
            transport.health().connectFailed(true, reason);
        }
    }

    @Override
    public void notSent(ProbeCall call, String limit) {
        if (call == deciding) {
            transport.noteShortage(limit);
            transport.queue().probeNotSent();
        }
    }

    private boolean isTrial(ProbeCall call) {
        return onTrial && call == first;
    }

    /** Leaves the result to a fallback. The trial goes on, so that a slow backend can still have its Host adopted. */
    private void fallBackIfUnanswered() {
        if (!first.isClosed()) {
            startFallback();
            transport.loop().later(first::closeAfterStatus, ProbeCall.BODY_DEADLINE_NANOS - TRIAL_PATIENCE_NANOS);
        }
    }

    private void startFallback() {
        deciding = new ProbeCall(transport, kind, path, hosts.adopted(), this);
        deciding.start();
    }
}
