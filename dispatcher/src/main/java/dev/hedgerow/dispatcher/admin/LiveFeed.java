package dev.hedgerow.dispatcher.admin;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.hedgerow.common.DaemonThreads;
import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import dev.hedgerow.dispatcher.metrics.LiveStats.Snapshot;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * Samples a dispatcher every second for the live page, and keeps the last quarter of an hour, so that a page is full when
 * it opens. Under {@code run} it watches one dispatcher after another. The components of {@link Update}, and of the records
 * in it, are the fields of {@code /live.json}.
 */
public final class LiveFeed {
    static final int MAX_SAMPLES = 15 * 60;

    /**
     * The names under which the page shows a dispatcher.
     *
     * @param name the scenario's file, or empty
     * @param point the point that {@code run} is measuring, or empty outside a run
     * @param routes the scenario's routes, whose names label the decisions of {@code auto}
     */
    public record Labels(String name, String point, List<HttpRoute> routes) {}

    /**
     * Ends the sampling of a dispatcher when it is closed. Close it before the dispatcher, whose loop each sample
     * needs.
     */
    public interface Subscription extends AutoCloseable {
        @Override
        void close();
    }

    /**
     * One second of the page's charts. Its times are Unix time.
     *
     * @param number counts the feed's samples from 1, so that a page can ask for those that it lacks
     * @param sinceMs when the sampling of this dispatcher began. The page breaks its lines where this changes
     */
    record Sample(long number, long atMs, long sinceMs, String point, SlidingWindow.WindowStats figures) {}

    /** What {@code auto} has decided for one route. A delay that is null means never. */
    record AutoDecision(
            String route,
            String reason,
            @Nullable Double spareAfterMs,
            @Nullable Double earnedAfterMs,
            double load,
            int slowWorkers) {}

    /** The dispatcher at its latest sample. A budget that is null allows any number of extra copies. */
    record CurrentState(
            long atMs,
            String name,
            String point,
            Map<String, Long> jobs,
            int waitingJobs,
            @Nullable Double budget,
            double rollout,
            List<SlidingWindow.WorkerStats> workers,
            List<AutoDecision> auto) {}

    /**
     * The answer to one poll of the page.
     *
     * @param feed identifies this feed, so that the page notices a restart
     * @param windowS the seconds that a percentile or a share covers
     * @param present null while no dispatcher is watched
     */
    record Update(
            String feed, long nowMs, int windowS, @Nullable CurrentState present, List<Sample> samples) {}

    private final String id = UUID.randomUUID().toString();
    private final ScheduledExecutorService sampler =
            Executors.newSingleThreadScheduledExecutor(new DaemonThreads("live-feed"));
    private final Deque<Sample> samples = new ArrayDeque<>();
    private long lastSampleNumber;
    private @Nullable CurrentState present;

    /** Starts to sample a dispatcher. {@code stats} must be among the listeners of its scheduler. */
    public Subscription watch(Labels labels, Dispatcher dispatcher, LiveStats stats) {
        long sinceMs = System.currentTimeMillis();
        SlidingWindow window = new SlidingWindow(stats.snapshot(dispatcher));
        setPresent(currentState(labels, window));
        // With a delay and not a rate, a stall is followed by one long interval, not by a burst of empty ones.
        Future<?> sampling = sampler.scheduleWithFixedDelay(
                () -> {
                    window.add(stats.snapshot(dispatcher));
                    add(currentState(labels, window), sinceMs, window.stats());
                },
                1,
                1,
                SECONDS);
        return () -> {
            sampling.cancel(false);
            // This runs on the sampler's thread, and so after any sample that is being taken.
            CompletableFuture.runAsync(() -> setPresent(null), sampler).join();
        };
    }

    /**
     * Returns an update with the samples after {@code number}, or with all of them if {@code feed} is another
     * process's.
     */
    synchronized Update after(String feed, long number) {
        long known = feed.equals(id) ? number : 0;
        return new Update(
                id,
                System.currentTimeMillis(),
                SlidingWindow.INTERVALS,
                present,
                samples.stream().filter(sample -> sample.number > known).toList());
    }

    /** Records a sample, and drops the oldest if there are too many. */
    synchronized void add(CurrentState latest, long sinceMs, SlidingWindow.WindowStats figures) {
        present = latest;
        samples.add(new Sample(++lastSampleNumber, latest.atMs, sinceMs, latest.point, figures));
        if (samples.size() > MAX_SAMPLES) {
            samples.remove();
        }
    }

    private synchronized void setPresent(@Nullable CurrentState latest) {
        present = latest;
    }

    private static CurrentState currentState(Labels labels, SlidingWindow window) {
        Snapshot snapshot = window.latest();
        Map<String, Long> jobs = new LinkedHashMap<>();
        snapshot.jobs().forEach((outcome, count) -> jobs.put(SlidingWindow.label(outcome), count));
        return new CurrentState(
                System.currentTimeMillis(),
                labels.name,
                labels.point,
                jobs,
                snapshot.waitingJobs(),
                Double.isInfinite(snapshot.budget()) ? null : snapshot.budget(),
                snapshot.rollout(),
                window.workers(),
                snapshot.decisions().stream()
                        .map(decision -> auto(decision, labels.routes))
                        .toList());
    }

    private static AutoDecision auto(LearnedDecision decision, List<HttpRoute> routes) {
        return new AutoDecision(
                routeName(decision.route(), routes),
                decision.reason().words(),
                millis(decision.spareAfterNanos()),
                millis(decision.earnedAfterNanos()),
                decision.load(),
                decision.slowWorkers());
    }

    /**
     * Returns the route's name, or its number if the scenario has no such route: a TCP client numbers its routes as it
     * likes.
     */
    private static String routeName(int route, List<HttpRoute> routes) {
        if (route == 0) {
            return "";
        }
        return route <= routes.size() ? routes.get(route - 1).name() : "route " + route;
    }

    private static @Nullable Double millis(long nanos) {
        return nanos == Nanos.NEVER ? null : (double) nanos / Nanos.PER_MILLI;
    }
}
