package dev.hedgerow.lab.plan.spells;

import dev.hedgerow.lab.plan.spells.SuspectedSpell.Silence;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.LongStream;

/**
 * Decides which silences were pauses. Least connections sends a paused server so few requests that most pauses hold only
 * one, and such a pause looks just like a slow request. So the decision rests on the stalls that another request did
 * meet: in a pause it was held too, and otherwise it overtook.
 */
final class PauseEvidence {
    /** The chance of so many witnesses, at any one length, below which they are believed. */
    private static final double MAX_CHANCE = 1e-4;

    private static final int MIN_WITNESSED = 2;

    private final List<Silence> witnessed;

    /** The latencies of the requests that were slow, or quick, without being held behind another. */
    private final long[] ownNanos;

    /** The latencies of the stalls that other requests overtook. */
    private final long[] overtakenNanos;

    private PauseEvidence(List<Silence> silences, BitSet explained, PoolHistory pool) {
        witnessed = silences.stream().filter(Silence::isWitnessed).toList();
        BitSet silenced = new BitSet();
        silences.forEach(silence -> silence.requests().forEach(request -> silenced.set(request.index())));
        List<TimedRequest> others = pool.requests().stream()
                .filter(request -> !explained.get(request.index()) && !silenced.get(request.index()))
                .toList();
        ownNanos = LongStream.concat(
                        others.stream().mapToLong(TimedRequest::latencyNanos),
                        silences.stream().mapToLong(Silence::lengthNanos))
                .toArray();
        overtakenNanos = others.stream()
                .filter(request ->
                        request.latencyNanos() > pool.server(request.server()).stallNanos())
                .mapToLong(TimedRequest::latencyNanos)
                .toArray();
    }

    /**
     * Returns the silences that were pauses, which is none unless more are witnessed than chance would give.
     *
     * @param explained the requests whose slowness has another cause, by their index
     */
    static List<Silence> pausesAmong(List<Silence> silences, BitSet explained, PoolHistory pool) {
        PauseEvidence evidence = new PauseEvidence(silences, explained, pool);
        long longestNanos =
                silences.stream().mapToLong(Silence::lengthNanos).max().orElse(0);
        // Each length is tried as the least, so that many short stalls of another cause cannot hide a few long pauses.
        return LongStream.iterate(longestNanos / 2, nanos -> nanos > 0, nanos -> nanos / 2)
                .filter(evidence::isBeyondChance)
                .min()
                .stream()
                .mapToObj(leastNanos -> evidence.pausesFrom(leastNanos, silences))
                .findAny()
                .orElse(List.of());
    }

    /** Whether more stalls of at least some length held a witness for that long than would by being slow themselves. */
    private boolean isBeyondChance(long leastNanos) {
        long held = witnessed.stream()
                .filter(silence -> silence.witnessNanos() >= leastNanos)
                .count();
        if (held < MIN_WITNESSED) {
            return false;
        }
        long met = countFrom(overtakenNanos, leastNanos)
                + witnessed.stream()
                        .filter(silence -> silence.lengthNanos() >= leastNanos)
                        .count();
        double expected = (double) met * countFrom(ownNanos, leastNanos) / ownNanos.length;
        // This is Chernoff's bound on the tail of a Poisson count.
        return held > 2 * expected
                && held * (1 + StrictMath.log(expected / held)) - expected < StrictMath.log(MAX_CHANCE);
    }

    private List<Silence> pausesFrom(long leastNanos, List<Silence> silences) {
        List<Silence> pauses = new ArrayList<>();
        StallVerdicts verdicts = new StallVerdicts();
        Arrays.stream(overtakenNanos).forEach(nanos -> verdicts.add(nanos, false));
        for (Silence silence : witnessed) {
            if (silence.lengthNanos() >= leastNanos) {
                pauses.add(silence);
                verdicts.add(silence.lengthNanos(), true);
            }
        }
        pauses.addAll(verdicts.shareOf(
                silences.stream().filter(silence -> !silence.isWitnessed()).toList()));
        return pauses;
    }

    private static long countFrom(long[] nanos, long leastNanos) {
        return Arrays.stream(nanos).filter(each -> each >= leastNanos).count();
    }
}
