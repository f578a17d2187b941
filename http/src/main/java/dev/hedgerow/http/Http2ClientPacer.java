package dev.hedgerow.http;

import dev.hedgerow.core.Nanos;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;

/**
 * Keeps one connection's resets and small frames within what its server takes for honest. Every stream has its reset set
 * aside in the {@link ResetBudget} from the start, so only Tomcat makes anything wait: for {@link OverheadCredit}. What other
 * requests do not earn in time, {@linkplain FillerRequest fillers} do.
 */
final class Http2ClientPacer {
    /** How long an abandoned stream is left to end by itself, or to have its reset paid for by other requests. */
    static final long RESET_PATIENCE_NANOS = Nanos.PER_SECOND;
    /** The most fillers that are sent at one tick. */
    static final int MAX_FILLERS_PER_TICK = 25;

    /** Tomcat allows 100 streams on a connection, but by default runs only this many, and the rest wait for them. */
    static final int TOMCAT_RUNNING_STREAMS = 20;

    private final Http2ClientConnection connection;
    private final Http2ConnectionPool pool;
    private final ResetBudget resets;
    private final OverheadCredit credit = new OverheadCredit();
    /** The streams that wait for their reset, oldest first. */
    private final Set<Http2ClientStream> abandoned = new LinkedHashSet<>();
    /** The fillers that have not been answered. */
    private final Set<Http2ClientStream> fillers = new HashSet<>();

    Http2ClientPacer(Http2ClientConnection connection, Http2ConnectionPool pool) {
        this.connection = connection;
        this.pool = pool;
        resets = new ResetBudget(pool.resetLimit());
    }

    ResetBudget resets() {
        return resets;
    }

    OverheadCredit credit() {
        return credit;
    }

    /** How many of the connection's streams nobody waits for. */
    int unwantedStreams() {
        return abandoned.size() + fillers.size();
    }

    /** How many of the streams that the server allows may be given to users. Tomcat's must leave room for fillers. */
    int usableStreams(int streamLimit) {
        return pool.countsOverhead() ? Math.min(TOMCAT_RUNNING_STREAMS, streamLimit - streamLimit / 4) : streamLimit;
    }

    boolean hasOverdueReset(long nowNanos) {
        return !abandoned.isEmpty() && nowNanos - abandoned.iterator().next().abandonedNanos() >= RESET_PATIENCE_NANOS;
    }

    /** Whether a small DATA frame may leave now. After a GOAWAY it always may, because nothing could pay for it later. */
    boolean takesSmallFrame(int bytes) {
        return !pool.countsOverhead() || credit.tryPayForData(bytes) || connection.isFinishing();
    }

    void abandon(Http2ClientStream stream) {
        fillers.remove(stream);
        abandoned.add(stream);
    }

    void forget(Http2ClientStream stream) {
        fillers.remove(stream);
        abandoned.remove(stream);
    }

    void resetSent(long nowNanos) {
        resets.spend(nowNanos);
        credit.resetSent();
    }

    /** Resets as many of the abandoned streams as the server allows. */
    void sendResets(long nowNanos) {
        while (!abandoned.isEmpty()
                && !connection.isClosed()
                && resets.available(nowNanos) > 0
                && (credit.coversReset() || !pool.mayCountOverhead())) {
            Http2ClientStream oldest = abandoned.iterator().next();
            connection.forget(oldest);
            oldest.sendReset();
        }
    }

    /** Sends what has waited, with fillers ahead of it where the credit falls short. */
    void tick(long nowNanos) {
        for (int sent = 0; sendWaiting(nowNanos) && sent < MAX_FILLERS_PER_TICK && connection.takesFiller(); sent++) {
            Http2ClientStream filler = connection.newStream();
            fillers.add(filler);
            FillerRequest.send(filler);
        }
    }

    /** Sends what the credit covers, and returns whether anything is left that should wait no longer. */
    private boolean sendWaiting(long nowNanos) {
        sendResets(nowNanos);
        return pool.countsOverhead()
                && (!connection.flushHeldData() || (hasOverdueReset(nowNanos) && !credit.coversReset()));
    }
}
