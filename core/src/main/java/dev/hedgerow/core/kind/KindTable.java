package dev.hedgerow.core.kind;

import dev.hedgerow.core.schedule.Job;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns the names of jobs, such as the shapes of their paths, into a bounded number of kinds. A busy name gets a kind of
 * its own, and all the others of a route share its {@linkplain Job#COMMON_KIND common kind}.
 *
 * <p>A kind starts with nothing learned. So a name is <em>busy</em> only if it will soon have taught the policy enough:
 * if it has about two jobs a second, or a sixth of all jobs. Quiet names learn more by staying together. Those that
 * are alike may form a <em>group</em>, which gets a kind as a name does.
 *
 * <p>Each new kind gets a new number, so it never inherits what was learned for another name. A number comes round again
 * only after some 65,000 others, when {@link KindStates} has long dropped it.
 */
public final class KindTable {
    /** The most kinds that all routes have together, besides their common ones. */
    public static final int CAPACITY = 64;

    /** The {@linkplain RecentCounts recent count} at which a name is busy. */
    private static final int BUSY_COUNT = 48;
    /** A group needs more, so that a name which is about to be busy by itself does not first start a kind with its group. */
    private static final int BUSY_GROUP_COUNT = 2 * BUSY_COUNT;
    /** A name whose count ends a period below this is quiet. The gap to a busy one keeps chance from moving it to and fro. */
    private static final int QUIET_COUNT = BUSY_COUNT / 4;
    /** A kind that has had so many jobs has learned enough to be worth keeping while its name is quiet. */
    private static final int TRAINED_JOBS = 512;
    /** An exact name that falls silent before it has come again so often was probably a mistake or part of a scan. */
    private static final int FEWEST_EXACT_JOBS = 2;
    /** In a full table, a name replaces the least busy kind only if it is so many times as busy. */
    private static final int REPLACEMENT_FACTOR = 4;

    private static final class Entry {
        final int route;
        final long key;
        final int kind;
        final boolean isExact;
        long recentCount;
        long jobs;

        Entry(int route, long key, int kind, boolean isExact, int recentCount) {
            this.route = route;
            this.isExact = isExact;
            this.key = key;
            this.kind = kind;
            this.recentCount = recentCount;
        }
    }

    /** The counts of the names that have no kind. */
    private final RecentCounts candidates = new RecentCounts();

    private final List<Entry> entries = new ArrayList<>();
    private final BitSet routesSeen = new BitSet();
    private int lastKind = Job.COMMON_KIND;

    /**
     * Counts a job and returns its kind. A route's very first name gets a kind at once. Nothing has been learned yet that it
     * could share, and a service with one endpoint then never has to start again.
     *
     * @param name the {@link NameHash} of the job's name
     */
    public int kindOf(int route, long name, long nowNanos) {
        if (candidates.jobArrived(nowNanos)) {
            endPeriod();
        }
        int neededCount = routesSeen.get(route) ? BUSY_COUNT : 1;
        routesSeen.set(route);
        return count(route, NameHash.extend(name, route), neededCount, false);
    }

    /**
     * Counts a job and returns its kind, for a name that is known to stand for one sort of work, such as a gRPC method. It
     * gets a kind while the table has room, however quiet it is, because its neighbours may be streams that last for hours.
     */
    public int kindOfExactName(int route, long name, long nowNanos) {
        if (candidates.jobArrived(nowNanos)) {
            endPeriod();
        }
        return count(route, NameHash.extend(name, route), 1, true);
    }

    /**
     * Counts a job towards its group, and returns the group's kind. Call it only for a job to which {@link #kindOf} has just
     * given the common kind.
     *
     * @param group the {@link NameHash} of the group's name
     */
    public int kindOfGroup(int route, long group) {
        // The complement keeps a group apart from a name with the same hash.
        return count(route, NameHash.extend(group, ~route), BUSY_GROUP_COUNT, false);
    }

    /** Ends the kinds of a route that has ended, so that their places go to others. */
    public void forgetRoute(int route) {
        entries.removeIf(entry -> entry.route == route);
        routesSeen.clear(route);
    }

    /** The number of names and groups that have a kind of their own. */
    public int size() {
        return entries.size();
    }

    /** Counts a job for this key and returns its kind, which is made once the key has the needed count. */
    private int count(int route, long key, int neededCount, boolean isExact) {
        Entry entry = find(key);
        if (entry != null) {
            entry.recentCount++;
            entry.jobs++;
            return entry.kind;
        }
        int count = candidates.add(key);
        if (count < neededCount || !makeRoomFor(count)) {
            return Job.COMMON_KIND;
        }
        entries.add(new Entry(route, key, nextKind(), isExact, count));
        return lastKind;
    }

    private @Nullable Entry find(long key) {
        for (int index = 0; index < entries.size(); index++) {
            if (entries.get(index).key == key) {
                return entries.get(index);
            }
        }
        return null;
    }

    /** Returns a name to the common kind if it fell quiet before its own had learned much, as after one burst. */
    private void endPeriod() {
        entries.removeIf(entry -> entry.isExact
                ? entry.recentCount == 0 && entry.jobs < FEWEST_EXACT_JOBS
                : entry.recentCount < QUIET_COUNT && entry.jobs < TRAINED_JOBS);
        entries.forEach(entry -> entry.recentCount /= 2);
    }

    /** Whether there is room for a name with this count, if need be after ending a far less busy kind. */
    private boolean makeRoomFor(int count) {
        if (entries.size() < CAPACITY) {
            return true;
        }
        Entry least = entries.get(0);
        for (int index = 1; index < entries.size(); index++) {
            if (entries.get(index).recentCount < least.recentCount) {
                least = entries.get(index);
            }
        }
        return count >= BUSY_COUNT && count > REPLACEMENT_FACTOR * least.recentCount && entries.remove(least);
    }

    private int nextKind() {
        do {
            lastKind = lastKind % Job.MAX_KIND + 1;
        } while (entries.stream().anyMatch(entry -> entry.kind == lastKind));
        return lastKind;
    }
}
