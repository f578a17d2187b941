package dev.hedgerow.dispatcher.admin;

import static com.fasterxml.jackson.annotation.JsonInclude.Include.NON_NULL;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.hedgerow.common.DaemonThreads;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.admin.PoolSampler.PoolState;
import dev.hedgerow.dispatcher.admin.PoolSampler.Reading;
import dev.hedgerow.dispatcher.admin.SlidingWindow.WindowStats;
import dev.hedgerow.dispatcher.benefit.BenefitReader;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Samples a dispatcher every second for the live page, and keeps the last quarter of an hour, so that a page is full when
 * it opens. Under {@code run} it watches one dispatcher after another. The components of {@link Update}, and of the records
 * in it, are the fields of {@code /live.json}.
 */
public final class LiveFeed {
    static final int MAX_SAMPLES = 15 * 60;
    /** The most sets of figures in all samples together. With more than 16 pools the history is therefore shorter. */
    static final int MAX_FIGURES = 16 * MAX_SAMPLES;

    /**
     * The names under which the page shows a dispatcher.
     *
     * @param name the scenario's file, or empty
     * @param point the point that {@code run} is measuring, or empty outside a run
     */
    public record Labels(String name, String point) {}

    /** Something that is wrong with the server as a whole, which the page shows until it is put right. */
    public record Problem(String title, String text) {}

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
     * @param intervalMs the time since the sample before. It is far above a second if the dispatcher has stood still
     * @param figures those of the first pool, or null if that has only just been added
     * @param withoutPoolPerS the rate of requests that ended before they had a pool, all of which are errors
     * @param pools the figures by pool, or null unless the scenario has named pools
     */
    record Sample(
            long number,
            long atMs,
            long sinceMs,
            long intervalMs,
            String point,
            @Nullable WindowStats figures,
            double withoutPoolPerS,
            @JsonInclude(NON_NULL) @Nullable Map<String, WindowStats> pools) {
        int figureCount() {
            return pools == null ? 1 : pools.size();
        }
    }

    /**
     * The dispatcher at its latest sample.
     *
     * @param first the first pool, whose fields stand among the dispatcher's own
     * @param withoutPool the requests that ended before they had a pool
     * @param pools null unless the scenario has named pools
     */
    record CurrentState(
            long atMs,
            String name,
            String point,
            @JsonUnwrapped @JsonIgnoreProperties("name") PoolState first,
            boolean takesHttpRequests,
            boolean isDraining,
            RequestWindow.RequestStats withoutPool,
            List<Problem> problems,
            @JsonInclude(NON_NULL) @Nullable List<PoolState> pools) {}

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
    private volatile BenefitReader.@Nullable Reading benefit;
    private final Deque<Sample> samples = new ArrayDeque<>();
    private int figureCount;
    private long lastSampleNumber;
    private long lastReadingNanos;
    private @Nullable CurrentState present;
    private volatile Supplier<List<Problem>> problems = List::of;

    /** Sets what is asked at each sample for the server's problems. */
    public void showProblems(Supplier<List<Problem>> source) {
        problems = source;
    }

    /** Starts to sample a dispatcher. */
    public Subscription watch(Labels labels, Dispatcher dispatcher, LiveStats.Source stats) {
        long sinceMs = System.currentTimeMillis();
        PoolSampler pools = new PoolSampler(dispatcher, stats);
        setPresent(currentState(labels, pools.read()));
        // With a delay and not a rate, a stall is followed by one long interval, not by a burst of empty ones.
        Future<?> sampling = sampler.scheduleWithFixedDelay(() -> add(labels, sinceMs, pools.read()), 1, 1, SECONDS);
        BenefitReader benefits = new BenefitReader(dispatcher, stats::benefitOf);
        benefit = benefits.read();
        Future<?> comparing = sampler.scheduleWithFixedDelay(() -> benefit = benefits.read(), 1, 1, SECONDS);
        return () -> {
            sampling.cancel(false);
            comparing.cancel(false);
            // This runs on the sampler's thread, and so after any sample that is being taken.
            CompletableFuture.runAsync(() -> setPresent(null), sampler).join();
        };
    }

    /** Returns the latest figures of what replication gains, or null until a dispatcher has been watched. */
    BenefitReader.@Nullable Reading benefit() {
        return benefit;
    }

    /** Ends the sampler's thread. Close the subscriptions first. */
    void close() {
        sampler.shutdown();
    }

    /**
     * Returns an update with the samples after {@code number}, or with all of them if {@code feed} is another
     * process's. It has only the {@code newest} of those that come {@code before} a number, so that a page on a slow link gets the present first.
     */
    synchronized Update after(String feed, long number, long before, int newest) {
        long known = Math.max(feed.equals(id) ? number : 0, Math.min(lastSampleNumber, before - 1) - newest);
        return new Update(
                id,
                System.currentTimeMillis(),
                SlidingWindow.INTERVALS,
                present,
                samples.stream()
                        .filter(sample -> sample.number > known && sample.number < before)
                        .toList());
    }

    /** Records a sample, and drops the oldest if there are too many. */
    synchronized void add(Labels labels, long sinceMs, Reading reading) {
        CurrentState latest = currentState(labels, reading);
        long intervalMs = NANOSECONDS.toMillis(System.nanoTime() - lastReadingNanos);
        setPresent(latest);
        Sample sample = new Sample(
                ++lastSampleNumber,
                latest.atMs,
                sinceMs,
                intervalMs,
                latest.point,
                reading.figures().get(reading.pools().get(0).name()),
                reading.withoutPoolPerS(),
                reading.hasNamedPools() ? reading.figures() : null);
        samples.add(sample);
        figureCount += sample.figureCount();
        while (samples.size() > MAX_SAMPLES || figureCount > MAX_FIGURES) {
            figureCount -= samples.remove().figureCount();
        }
    }

    private synchronized void setPresent(@Nullable CurrentState latest) {
        present = latest;
        lastReadingNanos = System.nanoTime();
    }

    private CurrentState currentState(Labels labels, Reading reading) {
        return new CurrentState(
                System.currentTimeMillis(),
                labels.name,
                labels.point,
                reading.pools().get(0),
                reading.takesHttpRequests(),
                reading.isDraining(),
                reading.withoutPool(),
                problems.get(),
                reading.hasNamedPools() ? reading.pools() : null);
    }
}
