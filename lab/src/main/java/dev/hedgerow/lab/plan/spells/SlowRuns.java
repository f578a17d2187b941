package dev.hedgerow.lab.plan.spells;

import dev.hedgerow.lab.plan.spells.SuspectedSpell.SlowRun;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * Finds runs of slow requests on one server, with a cumulative sum over their ranks (Page's CUSUM test). Ranks assume
 * nothing about the distribution, so a heavy tail of independent values gives no more runs than a light one.
 */
final class SlowRuns {
    /** The least slowdown that is worth calling a spell, as a natural logarithm. Real servers drift by less all the time. */
    static final double MIN_LOG_SLOWDOWN = StrictMath.log(1.7);

    /**
     * The shape of the alternative that is tested. In a spell, the share of usual requests that are slower than a given one
     * is taken to have the density {@code SHAPE × share^(SHAPE − 1)}, and otherwise to be uniform.
     */
    private static final double SHAPE = 0.2;

    /** The rank beyond which a request adds no more evidence, so that a few extreme ones cannot make a run. */
    private static final double MIN_SLOWER_SHARE = 0.01;

    /** The bound on the chance that a log of independent values has any run. */
    private static final double FALSE_ALARM_CHANCE = 0.05;

    /** How far the sum falls below its peak before a run is over, which takes about eight usual requests. */
    private static final double END_DROP = 6;

    /** How often the search is made. Each round ranks against the requests outside the runs of the round before. */
    private static final int ROUNDS = 3;

    private SlowRuns() {}

    /**
     * Returns the runs among some of a server's requests, in their order.
     *
     * @param requestsInLog how many requests all servers have together, since each is a chance for a false alarm
     */
    static List<SlowRun> of(ServerHistory server, List<TimedRequest> requests, int requestsInLog) {
        double threshold = StrictMath.log(requestsInLog / FALSE_ALARM_CHANCE);
        List<SlowRun> runs = scan(server, requests, List.of(), threshold);
        for (int round = 1; round < ROUNDS && !runs.isEmpty(); round++) {
            runs = scan(server, requests, runs, threshold);
        }
        return runs;
    }

    private static List<SlowRun> scan(
            ServerHistory server, List<TimedRequest> requests, List<SlowRun> known, double threshold) {
        double[] scores = scores(requests, known);
        List<SlowRun> runs = new ArrayList<>();
        int first = 0;
        while (first < scores.length) {
            double sum = 0;
            double peak = 0;
            int last = first;
            for (int index = first; index < scores.length && sum >= 0 && sum > peak - END_DROP; index++) {
                sum += scores[index];
                if (sum > peak) {
                    peak = sum;
                    last = index;
                }
            }
            if (peak > threshold) {
                List<TimedRequest> members = requests.subList(first, last + 1);
                double logSlowdown = members.stream()
                        .mapToDouble(request -> server.logSlowdown((double) request.latencyNanos()))
                        .average()
                        .orElseThrow();
                if (logSlowdown >= MIN_LOG_SLOWDOWN) {
                    runs.add(new SlowRun(members.get(0).server(), logSlowdown, members));
                }
            }
            first = last + 1;
        }
        return runs;
    }

    /** Returns each request's log-likelihood ratio of a spell against usual times. */
    private static double[] scores(List<TimedRequest> requests, List<SlowRun> known) {
        BitSet inRuns = new BitSet();
        known.forEach(run -> run.requests().forEach(request -> inRuns.set(request.index())));
        // Half a nanosecond less is never found, so the search gives the count of quicker requests whatever the ties.
        double[] usual = requests.stream()
                .filter(request -> !inRuns.get(request.index()))
                .mapToDouble(request -> (double) request.latencyNanos())
                .sorted()
                .toArray();
        return requests.stream()
                .mapToDouble(request -> {
                    int quicker = -Arrays.binarySearch(usual, request.latencyNanos() - 0.5) - 1;
                    double slowerShare = (usual.length - quicker + 1.0) / (usual.length + 1);
                    return StrictMath.log(SHAPE)
                            + (SHAPE - 1) * StrictMath.log(Math.max(MIN_SLOWER_SHARE, slowerShare));
                })
                .toArray();
    }
}
