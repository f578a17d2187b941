package dev.hedgerow.dispatcher.transport;

import org.jspecify.annotations.Nullable;

/**
 * Finds the Host that most recent requests name, so that health checks can reach the same virtual host as the traffic. It
 * is a running majority vote, which needs no table however many names clients make up. A backend that is down gets no
 * requests from which to learn the name, so all backends of a pool share one vote.
 *
 * <p>The event loops share it too, without a lock, since a count that is lost in a race hardly changes a vote.
 */
public final class UsualHost {
    /** The most by which a name can lead, which is also the number of requests that another needs to replace it. */
    private static final int MAX_LEAD = 100;
    /** The length of the longest host name with a port. */
    private static final int MAX_CHARS = 260;

    private volatile @Nullable String leader;
    private volatile int lead;

    /** Counts a request's Host, which is null if it named none. */
    public void count(@Nullable String host) {
        if (host == null || host.length() > MAX_CHARS) {
            return;
        }
        int before = lead;
        if (host.equals(leader)) {
            if (before < MAX_LEAD) {
                lead = before + 1;
            }
        } else if (before > 1) {
            lead = before - 1;
        } else {
            leader = host;
            lead = 1;
        }
    }

    /** Returns the name that leads, or null before the first request. */
    public @Nullable String get() {
        return leader;
    }
}
