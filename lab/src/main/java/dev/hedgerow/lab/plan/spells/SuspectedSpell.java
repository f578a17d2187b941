package dev.hedgerow.lab.plan.spells;

import java.util.List;

/**
 * A stretch of time in which one server looked stopped or slow. It may turn out to be that server's own spell, a part of
 * a slowdown of all servers, or chance.
 */
sealed interface SuspectedSpell {
    int server();

    /** Returns the start of the time in which requests to other servers would be slow too, if the cause were shared. */
    long fromNanos();

    /** Returns the end of that time. */
    long toNanos();

    long lengthNanos();

    /** Returns the natural logarithm of how many times longer than usual its requests took. */
    double logSlowdown();

    /** Returns the server's requests that it delayed, the earliest first. */
    List<TimedRequest> requests();

    /**
     * A time in which a server had requests and answered none.
     *
     * @param idleBeforeNanos how long before that the server last answered. A pause may have begun at any time since.
     * @param witnessNanos the second longest latency among the requests that ended together after it, or 0 if only one did
     */
    record Silence(
            int server,
            long fromNanos,
            long lengthNanos,
            long idleBeforeNanos,
            double logSlowdown,
            long witnessNanos,
            List<TimedRequest> requests)
            implements SuspectedSpell {
        /** Returns the middle of the silence, since a request that comes later has little of it left to wait for. */
        @Override
        public long toNanos() {
            return fromNanos + lengthNanos / 2;
        }

        /** Whether several requests waited in it and then ended together. One alone may just be slow. */
        boolean isWitnessed() {
            return witnessNanos > 0;
        }

        long endNanos() {
            return fromNanos + lengthNanos;
        }
    }

    /** A run of one server's requests that has more slow ones than chance would put together. */
    record SlowRun(int server, double logSlowdown, List<TimedRequest> requests) implements SuspectedSpell {
        @Override
        public long fromNanos() {
            return requests.get(0).stampNanos();
        }

        @Override
        public long toNanos() {
            return requests.get(requests.size() - 1).stampNanos();
        }

        /** Estimates the length of the spell, which reaches a little beyond the first and the last request that met it. */
        @Override
        public long lengthNanos() {
            double spanNanos = (toNanos() - fromNanos()) * (requests.size() + 1.0) / (requests.size() - 1);
            return Math.max(Math.round(spanNanos), requests.get(0).latencyNanos() + 1);
        }
    }
}
