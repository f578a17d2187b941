package dev.hedgerow.core.kind;

import dev.hedgerow.core.schedule.Job;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Holds what a policy has learned about each kind of job. Every route has a state for its common kind, and all routes
 * together have at most {@link KindTable#CAPACITY} more. Past that the one that was used least recently is dropped. A
 * {@link KindTable} gives each new kind a new number, so this is also how a kind that has ended is forgotten.
 *
 * @param <S> the policy's state for one kind
 */
public final class KindStates<S> {
    /** A kind's recent jobs are halved each time that its route has had so many, and one of them counts as lately. */
    private static final int RECENT_JOBS = 1000;
    /** A kind takes the lead with this many times the leader's jobs, so that two equally busy ones do not take turns. */
    private static final double LEAD_FACTOR = 1.25;

    private final IntFunction<S> create;
    private final Map<Integer, Route> routes = new TreeMap<>();
    private final List<Kind> ownKinds = new ArrayList<>();
    private long launches;
    /** The route of the latest launch, which saves most launches their look-up. */
    private @Nullable Route lastRoute;

    /**
     * Makes a holder without any state.
     *
     * @param create makes the state for a new kind on the route of this number
     */
    public KindStates(IntFunction<S> create) {
        this.create = create;
    }

    /** Returns the state for a job that is about to get a copy. At its first copy, the job counts towards its kind's lead. */
    public S forLaunch(Job job) {
        Route route = lastRoute;
        if (route == null || route.number != job.route()) {
            route = routes.computeIfAbsent(job.route(), Route::new);
            lastRoute = route;
        }
        Kind kind = route.find(job.kind());
        kind.lastLaunch = ++launches;
        if (job.launchedCopies() == 0) {
            route.count(kind, job.isReplicableUnlessDeferred());
        }
        return kind.state;
    }

    /**
     * Returns the state that stands for each route, in the order of the routes. It is that of the busiest kind that has
     * lately had a job that may be copied, or else of the busiest kind.
     */
    public List<S> leaders() {
        return routes.values().stream().map(route -> route.leader.state).toList();
    }

    /** Drops the states of all the route's kinds. */
    public void forgetRoute(int number) {
        routes.remove(number);
        lastRoute = null;
        ownKinds.removeIf(kind -> kind.route.number == number);
    }

    private void dropLeastRecentlyUsed() {
        Kind kind = Collections.min(ownKinds, Comparator.comparingLong(each -> each.lastLaunch));
        ownKinds.remove(kind);
        kind.route.remove(kind);
    }

    private final class Route {
        private final int number;
        /** The route's kinds, of which the first is the common one. */
        private final List<Kind> kinds = new ArrayList<>();

        private Kind leader;
        private long jobs;

        Route(int number) {
            this.number = number;
            leader = add(Job.COMMON_KIND);
        }

        Kind find(int kindNumber) {
            for (int index = 0; index < kinds.size(); index++) {
                if (kinds.get(index).number == kindNumber) {
                    return kinds.get(index);
                }
            }
            if (ownKinds.size() == KindTable.CAPACITY) {
                dropLeastRecentlyUsed();
            }
            Kind kind = add(kindNumber);
            ownKinds.add(kind);
            return kind;
        }

        void count(Kind kind, boolean replicable) {
            if (++jobs % RECENT_JOBS == 0) {
                kinds.forEach(each -> each.recentJobs /= 2);
            }
            kind.recentJobs++;
            if (replicable) {
                kind.replicableUntilJob = jobs + RECENT_JOBS;
            }
            boolean mayCopy = kind.replicableUntilJob > jobs;
            boolean leaderMayCopy = leader.replicableUntilJob > jobs;
            if (mayCopy == leaderMayCopy ? kind.recentJobs > LEAD_FACTOR * leader.recentJobs : mayCopy) {
                leader = kind;
            }
        }

        void remove(Kind kind) {
            kinds.remove(kind);
            if (leader == kind) {
                leader = kinds.get(0);
            }
        }

        private Kind add(int kindNumber) {
            Kind kind = new Kind(this, kindNumber, create.apply(number));
            kinds.add(kind);
            return kind;
        }
    }

    private final class Kind {
        final Route route;
        final int number;
        final S state;

        long lastLaunch;
        int recentJobs;
        /** The count of its route's jobs up to which the kind has lately had one that may be copied. */
        long replicableUntilJob;

        Kind(Route route, int number, S state) {
            this.route = route;
            this.number = number;
            this.state = state;
        }
    }
}
