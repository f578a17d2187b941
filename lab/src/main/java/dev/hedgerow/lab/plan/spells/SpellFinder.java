package dev.hedgerow.lab.plan.spells;

import static java.util.stream.Collectors.groupingBy;

import dev.hedgerow.lab.plan.spells.SuspectedSpell.Silence;
import dev.hedgerow.lab.plan.spells.SuspectedSpell.SlowRun;
import dev.hedgerow.lab.samples.RequestTimeline;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Sorts a log's requests into those that one server's spell delayed, those that a slowdown of all servers delayed, and the
 * rest, whose latencies are service times.
 */
public final class SpellFinder {
    /** How many requests on each side show how slow the pool was around one of them. */
    private static final int NEIGHBOURS = 5;

    /** The fewest requests that all slow spells must hold together. Chance or a missed pause gives a log a short run or two. */
    private static final int MIN_REQUESTS_IN_SLOW_SPELLS = 50;

    private final PoolHistory pool;
    private final int slots;
    private final List<Silence> silences = new ArrayList<>();
    private final List<SlowRun> runs = new ArrayList<>();
    private final List<SpellFindings.Spell> spells = new ArrayList<>();

    // These two hold requests by their index.
    private final BitSet inOwnSpell = new BitSet();
    private final BitSet inSharedSlowdown = new BitSet();

    /** For each request, the slowdown of the slow spell or shared slowdown that it fell in, as a natural logarithm. */
    private final double[] explainedLogSlowdown;

    /** A run, and the slowdown of the service in it without the waits for a slot, as a natural logarithm. */
    private record SlowSpell(SlowRun run, double logSlowdown) {}

    private SpellFinder(PoolHistory pool, int slots) {
        explainedLogSlowdown = new double[pool.requests().size()];
        this.pool = pool;
        this.slots = slots;
    }

    /**
     * Searches a log. It must have several servers, or their own spells cannot be told from shared ones.
     *
     * @param slots how many requests a server serves at once at full speed
     */
    public static SpellFindings search(RequestTimeline timeline, int slots) {
        return new SpellFinder(new PoolHistory(timeline), slots).search();
    }

    private SpellFindings search() {
        pool.servers().forEach(this::findEpisodes);
        SharedEpisodes.among(silences, new BitSet(), pool).forEach(this::markShared);
        // While some servers pause, the others take their load. A queue there is not a slowdown that all share.
        BitSet heldAlone = new BitSet();
        silences.stream()
                .filter(Silence::isWitnessed)
                .forEach(silence -> silence.requests().forEach(request -> heldAlone.set(request.index())));
        heldAlone.andNot(inSharedSlowdown);
        Set<SuspectedSpell> sharedRuns = Collections.newSetFromMap(new IdentityHashMap<>());
        sharedRuns.addAll(SharedEpisodes.among(runs, heldAlone, pool));
        sharedRuns.forEach(this::markShared);
        addSlowSpells(runs.stream().filter(run -> !sharedRuns.contains(run)).toList());

        BitSet explained = new BitSet();
        explained.or(inOwnSpell);
        explained.or(inSharedSlowdown);
        // A server that is slow enough falls silent between its answers, which is no pause on top of that.
        silences.removeIf(silence -> silence.requests().stream()
                .anyMatch(request -> explained.get(request.index())
                        && silence.logSlowdown()
                                < explainedLogSlowdown[request.index()]
                                        + StrictMath.log(SharedEpisodes.MAX_SLOWDOWN_RATIO)));
        addPauses(PauseEvidence.pausesAmong(silences, explained, pool));

        inSharedSlowdown.andNot(inOwnSpell);
        return new SpellFindings(
                latencies(IntStream.range(0, pool.requests().size())
                        .filter(index -> !inOwnSpell.get(index) && !inSharedSlowdown.get(index))),
                latencies(inSharedSlowdown.stream()),
                inOwnSpell.cardinality(),
                spells,
                pool.observedNanos());
    }

    /** Finds a server's silences and slow runs. The requests that one silence held count as one, or they would make a run. */
    private void findEpisodes(ServerHistory server) {
        BitSet heldBehindAnother = new BitSet();
        for (Silence silence : SilenceFinder.of(pool, server)) {
            silences.add(silence);
            silence.requests().stream().skip(1).forEach(request -> heldBehindAnother.set(request.index()));
        }
        runs.addAll(SlowRuns.of(
                server,
                server.requests().stream()
                        .filter(request -> !heldBehindAnother.get(request.index()))
                        .toList(),
                pool.requests().size()));
    }

    /**
     * Marks the requests of all servers that a shared episode delayed. One that is far slower than those around it has a
     * cause of its own, from which a copy may still save it.
     */
    private void markShared(SuspectedSpell episode) {
        if (episode instanceof Silence silence) {
            Stream.concat(
                            silence.requests().stream(),
                            pool.requestsBetween(silence.fromNanos(), silence.endNanos()).stream())
                    .forEach(request -> mark(request, episode, inSharedSlowdown));
        } else {
            pool.requestsBetween(episode.fromNanos(), episode.toNanos()).stream()
                    .filter(request -> !inSharedSlowdown.get(request.index()) && !isOutlier(request))
                    .forEach(request -> mark(request, episode, inSharedSlowdown));
        }
    }

    private void mark(TimedRequest request, SuspectedSpell cause, BitSet delayed) {
        delayed.set(request.index());
        explainedLogSlowdown[request.index()] = Math.max(explainedLogSlowdown[request.index()], cause.logSlowdown());
    }

    private boolean isOutlier(TimedRequest request) {
        List<TimedRequest> all = pool.requests();
        long comparable = all
                .subList(
                        Math.max(0, request.index() - NEIGHBOURS),
                        Math.min(all.size(), request.index() + NEIGHBOURS + 1))
                .stream()
                .filter(other -> other.server() != request.server()
                        && SharedEpisodes.MAX_SLOWDOWN_RATIO * (other.latencyNanos() + pool.tickNanos())
                                >= request.latencyNanos())
                .count();
        return comparable < 2;
    }

    /** Adds the slow spells among runs that no other server shared, unless they are so few that they may be chance. */
    private void addSlowSpells(List<SlowRun> own) {
        List<SlowSpell> found = own.stream().collect(groupingBy(SlowRun::server)).entrySet().stream()
                .flatMap(server -> slowSpellsAmong(server.getValue(), pool.server(server.getKey())))
                .toList();
        if (found.stream().mapToInt(spell -> spell.run.requests().size()).sum() < MIN_REQUESTS_IN_SLOW_SPELLS) {
            return;
        }
        for (SlowSpell spell : found) {
            SlowRun run = spell.run;
            spells.add(new SpellFindings.Spell((double) run.lengthNanos(), StrictMath.exp(-spell.logSlowdown), 1));
            List<TimedRequest> ofServer = pool.server(run.server()).requests();
            PoolHistory.between(ofServer, TimedRequest::stampNanos, run.fromNanos(), run.toNanos())
                    .forEach(request -> mark(request, run, inOwnSpell));
        }
    }

    /** Returns those of a server's runs in which it was slow itself, and did not just have a queue. */
    private Stream<SlowSpell> slowSpellsAmong(List<SlowRun> own, ServerHistory server) {
        ServiceClock clock = new ServiceClock(server.requests(), slots);
        BitSet inRuns = new BitSet();
        own.forEach(run -> run.requests().forEach(request -> inRuns.set(request.index())));
        double usual = medianLogSlowdown(
                server.requests().stream()
                        .filter(request -> !inRuns.get(request.index()) && !inSharedSlowdown.get(request.index())),
                server,
                clock);
        return own.stream()
                .map(run -> new SlowSpell(run, medianLogSlowdown(run.requests().stream(), server, clock) - usual))
                .filter(spell -> spell.logSlowdown >= SlowRuns.MIN_LOG_SLOWDOWN);
    }

    /** Returns the median slowdown of the service itself. A mean would let a few lone stalls make a spell of a queue. */
    private static double medianLogSlowdown(Stream<TimedRequest> requests, ServerHistory server, ServiceClock clock) {
        double[] sorted = requests.mapToDouble(clock::serviceNanos).sorted().toArray();
        return sorted.length == 0 ? 0 : server.logSlowdown(sorted[sorted.length / 2]);
    }

    /**
     * Adds pauses, corrected for what the log missed. A pause shows only from the first request that meets it, so it is
     * taken to have begun halfway since the last answer. At a low rate many meet no request, so each stands for several.
     */
    private void addPauses(List<Silence> pauses) {
        long longestNanos =
                pauses.stream().mapToLong(Silence::lengthNanos).max().orElse(0);
        for (Silence pause : pauses) {
            ServerHistory server = pool.server(pause.server());
            long unseenNanos = Math.min(pause.idleBeforeNanos() / 2, pause.lengthNanos());
            long lengthNanos = Math.min(longestNanos, pause.lengthNanos() + unseenNanos) - server.medianNanos();
            double expectedRequests = lengthNanos * server.requestsPerNano();
            spells.add(new SpellFindings.Spell((double) lengthNanos, 0, 1 / -StrictMath.expm1(-expectedRequests)));
            pause.requests().forEach(request -> inOwnSpell.set(request.index()));
        }
    }

    /** Returns latencies in ascending order. One that was logged as 0 gets a third of a tick, the mean of such times. */
    private double[] latencies(IntStream indexes) {
        return indexes.mapToDouble(index -> Math.max(pool.tickNanos() / 3.0, (double)
                        pool.requests().get(index).latencyNanos()))
                .sorted()
                .toArray();
    }
}
