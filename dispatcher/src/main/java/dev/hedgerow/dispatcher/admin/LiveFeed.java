package dev.hedgerow.dispatcher.admin;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.PolicyDecision;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import dev.hedgerow.dispatcher.metrics.LiveStats.Reading;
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
 * Reads a dispatcher every second and keeps the last quarter of an hour, so that a page is full when it opens. Under
 * {@code run} it watches one dispatcher after another.
 */
public final class LiveFeed {
    static final int MAX_SAMPLES = 15 * 60;

    /** What is being watched. {@code point} is empty unless it is part of a run. */
    public record Subject(String name, String point, List<HttpRoute> routes) {}

    /** Close it before the dispatcher. */
    public interface Watch extends AutoCloseable {
        @Override
        void close();
    }

    /** The samples of one watch have the same {@code sinceMs}. Like {@code atMs}, it is Unix time. */
    record Sample(long number, long atMs, long sinceMs, String point, SlidingWindow.Figures figures) {}

    /** A time that is absent means never. */
    record AutoFigures(
            String route,
            String reason,
            @Nullable Double spareAfterMs,
            @Nullable Double earnedAfterMs,
            double load,
            int slowWorkers) {}

    /** The dispatcher as it is. Without a budget any number of extra copies is allowed. */
    record Present(
            long atMs,
            String name,
            String point,
            Map<String, Long> jobs,
            int waitingJobs,
            @Nullable Double budget,
            double rollout,
            List<SlidingWindow.WorkerFigures> workers,
            List<AutoFigures> auto) {}

    /** {@code present} is absent while nothing is watched. */
    record Update(
            String feed, long nowMs, int windowS, @Nullable Present present, List<Sample> samples) {}

    private final String id = UUID.randomUUID().toString();
    private final ScheduledExecutorService sampler = Executors.newSingleThreadScheduledExecutor(task -> {
        Thread thread = new Thread(task, "live-feed");
        thread.setDaemon(true);
        return thread;
    });
    private final Deque<Sample> samples = new ArrayDeque<>();
    private long sampled;
    private @Nullable Present present;

    /** {@code vitals} must be listening to the dispatcher. */
    public Watch watch(Subject subject, Dispatcher dispatcher, LiveStats vitals) {
        long sinceMs = System.currentTimeMillis();
        SlidingWindow window = new SlidingWindow(vitals.read(dispatcher));
        show(present(subject, window));
        // With a delay and not a rate, a stall is followed by one long interval, not by a burst of empty ones.
        Future<?> ticks = sampler.scheduleWithFixedDelay(
                () -> {
                    window.add(vitals.read(dispatcher));
                    add(present(subject, window), sinceMs, window.figures());
                },
                1,
                1,
                SECONDS);
        return () -> {
            ticks.cancel(false);
            // On the sampler's thread, and so after a reading that is under way.
            CompletableFuture.runAsync(() -> show(null), sampler).join();
        };
    }

    /** With the samples after that number, or all of them if the number is of another process's feed. */
    synchronized Update after(String feed, long number) {
        long known = feed.equals(id) ? number : 0;
        return new Update(
                id,
                System.currentTimeMillis(),
                SlidingWindow.INTERVALS,
                present,
                samples.stream().filter(sample -> sample.number > known).toList());
    }

    synchronized void add(Present latest, long sinceMs, SlidingWindow.Figures figures) {
        present = latest;
        samples.add(new Sample(++sampled, latest.atMs, sinceMs, latest.point, figures));
        if (samples.size() > MAX_SAMPLES) {
            samples.remove();
        }
    }

    private synchronized void show(@Nullable Present latest) {
        present = latest;
    }

    private static Present present(Subject subject, SlidingWindow window) {
        Reading reading = window.latest();
        Map<String, Long> jobs = new LinkedHashMap<>();
        reading.jobs().forEach((outcome, count) -> jobs.put(SlidingWindow.label(outcome), count));
        return new Present(
                System.currentTimeMillis(),
                subject.name,
                subject.point,
                jobs,
                reading.waitingJobs(),
                Double.isInfinite(reading.budget()) ? null : reading.budget(),
                reading.rollout(),
                window.workers(),
                reading.decisions().stream()
                        .map(decision -> auto(decision, subject.routes))
                        .toList());
    }

    private static AutoFigures auto(PolicyDecision decision, List<HttpRoute> routes) {
        return new AutoFigures(
                routeName(decision.route(), routes),
                decision.reason().words(),
                millis(decision.spareAfterNanos()),
                millis(decision.earnedAfterNanos()),
                decision.load(),
                decision.slowWorkers());
    }

    /** A TCP client may number its routes as it likes. */
    private static String routeName(int route, List<HttpRoute> routes) {
        if (route == 0) {
            return "";
        }
        return route <= routes.size() ? routes.get(route - 1).path() : "route " + route;
    }

    private static @Nullable Double millis(long nanos) {
        return nanos == Nanos.NEVER ? null : (double) nanos / Nanos.PER_MILLI;
    }
}
