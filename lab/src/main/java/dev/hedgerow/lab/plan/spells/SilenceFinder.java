package dev.hedgerow.lab.plan.spells;

import dev.hedgerow.lab.plan.spells.SuspectedSpell.Silence;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Finds the times in which one server had requests and answered none. A paused server holds every request and lets them
 * go together, while a request that is merely slow is overtaken by later ones.
 */
final class SilenceFinder {
    private final PoolHistory pool;
    private final ServerHistory server;
    private final List<TimedRequest> byStart;
    private final List<TimedRequest> byEnd;

    /** How long a request must have waited to count as held, and how close two ends must be to count as together. */
    private final long marginNanos;

    private SilenceFinder(PoolHistory pool, ServerHistory server) {
        this.pool = pool;
        this.server = server;
        byStart = server.requests().stream()
                .sorted(Comparator.comparingLong(TimedRequest::startNanos))
                .toList();
        byEnd = server.requests().stream()
                .sorted(Comparator.comparingLong(TimedRequest::endNanos))
                .toList();
        marginNanos = server.stallNanos() / 2;
    }

    /** Returns the server's silences that last longer than its ordinary requests, in their order. */
    static List<Silence> of(PoolHistory pool, ServerHistory server) {
        return new SilenceFinder(pool, server).find();
    }

    private List<Silence> find() {
        long[] oldestOpenNanos = new long[byEnd.size()];
        long oldestNanos = Long.MAX_VALUE;
        for (int answer = byEnd.size() - 1; answer >= 0; answer--) {
            oldestNanos = Math.min(oldestNanos, byEnd.get(answer).startNanos());
            oldestOpenNanos[answer] = oldestNanos;
        }
        List<Silence> silences = new ArrayList<>();
        for (int answer = 0; answer < byEnd.size(); answer++) {
            long lastAnswerNanos =
                    answer == 0 ? oldestOpenNanos[0] : byEnd.get(answer - 1).endNanos();
            long fromNanos = Math.max(lastAnswerNanos, oldestOpenNanos[answer]);
            long endNanos = byEnd.get(answer).endNanos();
            if (endNanos - fromNanos > server.stallNanos()) {
                judge(lastAnswerNanos, fromNanos, endNanos).ifPresent(silences::add);
            }
        }
        return silences;
    }

    /** Returns the silence between two times, unless the requests in it only waited while others overtook them. */
    private Optional<Silence> judge(long lastAnswerNanos, long fromNanos, long endNanos) {
        long lengthNanos = endNanos - fromNanos;
        long earliestNanos = fromNanos - marginNanos - pool.errorNanos(lengthNanos);
        // A server that shares its cores among many held requests finishes none of them at once.
        long held = PoolHistory.between(byStart, TimedRequest::startNanos, earliestNanos, endNanos).stream()
                .filter(request -> request.endNanos() >= endNanos)
                .count();
        long latestNanos = endNanos + marginNanos + held * server.medianNanos() + pool.errorNanos(0);
        List<TimedRequest> released = PoolHistory.between(byEnd, TimedRequest::endNanos, endNanos, latestNanos).stream()
                .filter(request -> request.startNanos() >= earliestNanos
                        && request.startNanos() <= endNanos
                        && request.latencyNanos() >= marginNanos)
                .sorted(Comparator.comparingLong(TimedRequest::latencyNanos).reversed())
                .toList();
        if (released.isEmpty() || released.get(0).latencyNanos() <= server.stallNanos()) {
            return Optional.empty();
        }
        boolean isWitnessed = released.size() > 1;
        // Latencies are exact even where times are estimated, so the longest then shows best when the silence began.
        long beganNanos = pool.isCoarse() ? Math.min(fromNanos, released.get(0).startNanos()) : fromNanos;
        return Optional.of(new Silence(
                released.get(0).server(),
                beganNanos,
                endNanos - beganNanos,
                Math.max(0, beganNanos - lastAnswerNanos),
                server.logSlowdown((double) (endNanos - beganNanos)),
                isWitnessed ? released.get(1).latencyNanos() : 0,
                isWitnessed ? delayedRequests(earliestNanos, endNanos, lengthNanos) : released));
    }

    /** Returns the requests that a silence held, and those that came while the server was still working them off. */
    private List<TimedRequest> delayedRequests(long earliestNanos, long endNanos, long lengthNanos) {
        long drainedNanos = PoolHistory.between(byStart, TimedRequest::startNanos, earliestNanos, endNanos).stream()
                .mapToLong(TimedRequest::endNanos)
                .filter(nanos -> nanos <= endNanos + 2 * lengthNanos)
                .max()
                .orElse(endNanos);
        return PoolHistory.between(byStart, TimedRequest::startNanos, earliestNanos, drainedNanos).stream()
                .filter(request -> request.endNanos() >= endNanos)
                .toList();
    }
}
