package dev.hedgerow.dispatcher.benefit;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Counts the jobs of one pool on one event loop, by route. Only that loop calls it. It allocates for a route's first job and
 * for no other. It counts nothing until it has been {@linkplain #follow told the settings}.
 */
public final class BenefitRecorder implements SchedulerListener {
    /** Stands for all the routes that came when there was no room for another. */
    static final int FURTHER_ROUTES = Terms.MAX_ROUTE + 1;

    /** The window of each route that has had a job. The further routes share one. */
    private final @Nullable BenefitWindow[] windowsByRoute = new BenefitWindow[FURTHER_ROUTES];
    /** Each window once, under its route or {@link #FURTHER_ROUTES}. */
    private final Map<Integer, BenefitWindow> windows = new TreeMap<>();

    private @Nullable Object settings;
    private boolean hasControlGroup;
    private int maxRoutes;
    private long sinceNanos = Nanos.NEVER;

    /**
     * Tells the recorder the settings in force. If they have changed it starts afresh, and ignores the jobs that arrived
     * earlier, so that no figure mixes two settings.
     *
     * @param newSettings all that the figures depend on, the rollout included
     * @param routeLimit how many routes may be counted apart
     */
    void follow(Object newSettings, double rollout, int routeLimit, long nowNanos) {
        maxRoutes = routeLimit;
        if (!newSettings.equals(settings) || windows.size() > maxRoutes + 1) {
            settings = newSettings;
            hasControlGroup = rollout < 1;
            sinceNanos = nowNanos;
            windows.clear();
            Arrays.fill(windowsByRoute, null);
        }
    }

    /** Returns how long a time the {@link #tallies} cover. */
    long coveredNanos(long nowNanos) {
        return nowNanos - Math.max(sinceNanos, BenefitWindow.startNanos(nowNanos));
    }

    /** Returns a new tally for each route that has had a job lately, in order of number. */
    Map<Integer, BenefitTally> tallies(long nowNanos) {
        Map<Integer, BenefitTally> tallies = new TreeMap<>();
        windows.forEach((route, window) -> tallies.put(route, window.sum(nowNanos)));
        tallies.values().removeIf(BenefitTally::isEmpty);
        return tallies;
    }

    @Override
    public void jobSettled(Job job) {
        BenefitTally tally = tallyOf(job);
        if (tally != null) {
            tally.addSettled(job, hasControlGroup);
        }
    }

    @Override
    public void jobRetired(Job job) {
        if (!hasControlGroup && BenefitTally.awaitsFirstCopies(job)) {
            BenefitTally tally = tallyOf(job);
            if (tally != null) {
                tally.addFirstCopies(job);
            }
        }
    }

    /** Returns the tally of the minute in which the job was settled, or null if the job does not count. */
    private @Nullable BenefitTally tallyOf(Job job) {
        if (job.arrivalNanos() <= sinceNanos) {
            return null;
        }
        BenefitWindow window = windowsByRoute[job.route()];
        if (window == null) {
            int row = windows.size() < maxRoutes ? job.route() : FURTHER_ROUTES;
            window = windows.computeIfAbsent(row, absent -> new BenefitWindow());
            windowsByRoute[job.route()] = window;
        }
        return window.at(job.settledNanos());
    }
}
