package dev.hedgerow.lab.plan.spells;

import dev.hedgerow.lab.plan.spells.SuspectedSpell.Silence;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Picks out the episodes in which the other servers were about as slow, so that a copy would have gained nothing. That
 * also happens by chance, so the same question is asked of other times in the log, as a control.
 */
final class SharedEpisodes {
    /** How many times quicker than the episode's server another may be, and still count as about as slow. */
    static final double MAX_SLOWDOWN_RATIO = 4;

    private static final double MIN_SHARE_OF_SERVERS = 0.75;
    private static final int MAX_REQUESTS_ASKED = 256;
    private static final int CONTROL_TIMES = 16;

    /** The number of slow requests on other servers from which an episode is strong evidence by itself. */
    private static final int MANY_PEERS = 4;

    /** The fewest slow requests on other servers, over all episodes, that can show a shared cause. */
    private static final int MIN_TOTAL_PEERS = 10;

    private static final double GOLDEN_RATIO = 0.6180339887498949;

    private final PoolHistory pool;
    private final BitSet ignored;

    /** The episodes whose peers were slow, among those with few or with many, and how many chance would give. */
    private static final class Tally {
        final List<SuspectedSpell> episodes = new ArrayList<>();
        int peers;
        double byChance;

        boolean isBeyondChance(double overlaps) {
            double expected = Math.max(byChance, overlaps);
            return peers >= MIN_TOTAL_PEERS && episodes.size() > 2 * expected + 3 * Math.sqrt(expected);
        }
    }

    /**
     * What the requests of some stretch of time say.
     *
     * @param slowPeers the number of requests on other servers if those servers were slow, and otherwise 0
     */
    private record Comparison(boolean hasPeers, int slowPeers, boolean isOwnServerSlow) {}

    private SharedEpisodes(PoolHistory pool, BitSet ignored) {
        this.pool = pool;
        this.ignored = ignored;
    }

    /** Returns the shared episodes. The {@code ignored} requests, given by their index, are no evidence either way. */
    static List<SuspectedSpell> among(List<? extends SuspectedSpell> episodes, BitSet ignored, PoolHistory pool) {
        return new SharedEpisodes(pool, ignored).pick(episodes);
    }

    private List<SuspectedSpell> pick(List<? extends SuspectedSpell> episodes) {
        // The two are judged apart, so that many chance pairs of slow requests cannot hide one clear slowdown.
        Tally weak = new Tally();
        Tally strong = new Tally();
        List<SuspectedSpell> met = new ArrayList<>();
        List<Silence> unmet = new ArrayList<>();
        double unsharedNanos = 0;
        for (SuspectedSpell episode : episodes) {
            Comparison comparison = compare(episode, episode.fromNanos());
            if (comparison.hasPeers) {
                met.add(episode);
            } else if (episode instanceof Silence silence && !silence.isWitnessed()) {
                unmet.add(silence);
            }
            int peers = comparison.slowPeers;
            if (peers > 0) {
                Tally tally = peers < MANY_PEERS ? weak : strong;
                tally.episodes.add(episode);
                tally.peers += peers;
            } else {
                unsharedNanos += (double) episode.lengthNanos();
            }
            countControls(episode, weak, strong);
        }
        // The control misses servers' own episodes that overlap, since a balancer may avoid a server until all are
        // slow.
        double overlapChance = Math.min(1, 2 * unsharedNanos / pool.observedNanos());
        double overlaps = episodes.size()
                * StrictMath.pow(
                        overlapChance,
                        Math.ceil(MIN_SHARE_OF_SERVERS * (pool.servers().size() - 1)));
        List<SuspectedSpell> shared = Stream.of(weak, strong)
                .filter(tally -> tally.isBeyondChance(overlaps))
                .flatMap(tally -> tally.episodes.stream())
                .toList();
        return Stream.concat(shared.stream(), shareOfUnmet(shared, met, unmet).stream())
                .toList();
    }

    /** Adds how often the other servers were as slow at evenly spaced other times. */
    private void countControls(SuspectedSpell episode, Tally weak, Tally strong) {
        List<TimedRequest> all = pool.requests();
        for (int control = 1; control <= CONTROL_TIMES; control++) {
            long shift = (long) control * all.size() / (CONTROL_TIMES + 1);
            int index = (int) ((episode.requests().get(0).index() + shift) % all.size());
            // The control starts just after a request, as the episode does with its own.
            Comparison other = compare(episode, all.get(index).stampNanos() + 1);
            // A time at which this server was slow as well may be a shared slowdown itself.
            if (other.slowPeers > 0 && !other.isOwnServerSlow) {
                (other.slowPeers < MANY_PEERS ? weak : strong).byChance += 1.0 / CONTROL_TIMES;
            }
        }
    }

    /** Returns the due share of the silences that were too short for any request to reach another server meanwhile. */
    private static List<Silence> shareOfUnmet(
            List<SuspectedSpell> shared, List<SuspectedSpell> met, List<Silence> unmet) {
        Set<SuspectedSpell> confirmed = Collections.newSetFromMap(new IdentityHashMap<>());
        confirmed.addAll(shared);
        StallVerdicts verdicts = new StallVerdicts();
        met.forEach(episode -> verdicts.add(episode.lengthNanos(), confirmed.contains(episode)));
        return verdicts.shareOf(unmet);
    }

    /** Compares the servers with an episode, in a time of the same length that starts at {@code fromNanos}. */
    private Comparison compare(SuspectedSpell episode, long fromNanos) {
        List<TimedRequest> requests =
                pool.requestsBetween(fromNanos, fromNanos + episode.toNanos() - episode.fromNanos());
        Map<Integer, DoubleSummaryStatistics> byServer = new HashMap<>();
        for (int asked = 0; asked < Math.min(requests.size(), MAX_REQUESTS_ASKED); asked++) {
            // Evenly spaced requests could all be on one server under round robin.
            TimedRequest request = requests.get(
                    requests.size() <= MAX_REQUESTS_ASKED ? asked : (int) (asked * GOLDEN_RATIO % 1 * requests.size()));
            if (ignored.get(request.index())) {
                continue;
            }
            byServer.computeIfAbsent(request.server(), any -> new DoubleSummaryStatistics())
                    .accept(pool.server(request.server()).logSlowdown((double) request.latencyNanos()));
        }
        double slowFrom =
                Math.max(episode.logSlowdown() / 2, episode.logSlowdown() - StrictMath.log(MAX_SLOWDOWN_RATIO));
        DoubleSummaryStatistics own = byServer.remove(episode.server());
        List<DoubleSummaryStatistics> slow = byServer.values().stream()
                .filter(server -> server.getAverage() >= slowFrom)
                .toList();
        int slowPeers = slow.size() < MIN_SHARE_OF_SERVERS * byServer.size()
                ? 0
                : slow.stream().mapToInt(server -> (int) server.getCount()).sum();
        return new Comparison(!byServer.isEmpty(), slowPeers, own != null && own.getAverage() >= slowFrom);
    }
}
