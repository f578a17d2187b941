package dev.hedgerow.lab.report;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.annotation.JsonFormat;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.lab.report.CopiesExcerpt.Row;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The data of the chart that shows what the workers did during a few dozen jobs. It is serialised for
 * {@code timeline.js}.
 *
 * @param startMillis when the chart starts, on the dispatcher's clock. The bars' times count from here.
 * @param notes sentences that say what the chart leaves out
 */
record WorkerTimeline(
        double startMillis, double lengthMillis, List<Integer> workers, List<Bar> bars, List<String> notes) {
    private static final int JOBS_SHOWN = 30;
    private static final int MAX_WORKERS = 12;

    /**
     * One copy in one state. The script reads the components by position, so their order matters.
     *
     * @param worker the worker's number, or 0 for the dispatcher
     * @param track keeps the bar clear of the worker's others. Bars in a slot and in the queue have separate
     *     tracks.
     * @param cancelled whether it ends with a cancel that found the copy in the queue
     * @param wholeMillis how long the state lasted, of which a crowded row may show only the end
     */
    @JsonFormat(shape = JsonFormat.Shape.ARRAY)
    record Bar(
            int worker,
            int track,
            String job,
            TimelineSpan.State state,
            double fromMillis,
            double toMillis,
            boolean cancelled,
            double wholeMillis) {}

    /**
     * Lays out an excerpt, and returns empty if it has nothing to show. In a live run the workers' durations are added
     * to times on the dispatcher's clock, so spans are allowed to overlap by the network's jitter.
     */
    static Optional<WorkerTimeline> of(CopiesExcerpt excerpt, boolean live) {
        long slackNanos = live ? Nanos.PER_MILLI : 0;
        Map<Integer, List<Row>> allByWorker =
                excerpt.copies().stream().collect(groupingBy(Row::worker, TreeMap::new, toList()));
        List<List<Row>> byWorker =
                allByWorker.values().stream().limit(MAX_WORKERS).toList();
        List<Row> copies = byWorker.stream().flatMap(List::stream).toList();
        long fromNanos = Math.max(
                excerpt.completeFromNanos(),
                copies.stream().mapToLong(Row::arrivalNanos).min().orElse(0));
        long toNanos = endOfJobs(copies, fromNanos);
        if (toNanos <= fromNanos) {
            return Optional.empty();
        }

        List<TimelineSpan> spans = Stream.concat(
                        excerpt.copies().stream()
                                .filter(copy ->
                                        copy.number() == 1 && copy.launchNanos() - copy.arrivalNanos() > slackNanos)
                                .map(TimelineSpan::inDispatcher),
                        byWorker.stream()
                                .flatMap(sameWorker -> sameWorker.stream()
                                        .filter(copy -> copy.launchNanos() < toNanos && copy.endNanos() >= fromNanos)
                                        .flatMap(copy -> TimelineSpan.of(copy, sameWorker, slackNanos).stream())))
                .filter(span ->
                        span.fromNanos() < toNanos && (span.toNanos() > fromNanos || span.fromNanos() == fromNanos))
                .sorted(Comparator.comparingLong(TimelineSpan::fromNanos).thenComparingLong(TimelineSpan::toNanos))
                .toList();
        List<Bar> bars = new ArrayList<>();
        Map<List<Object>, TimelineTracks> tracksByRow = new HashMap<>();
        boolean crowded = false;
        for (TimelineSpan span : spans) {
            boolean inSlot = span.state().isInSlot();
            Optional<TimelineTracks.Placement> placement = tracksByRow
                    .computeIfAbsent(List.of(span.worker(), inSlot), any -> new TimelineTracks(inSlot ? slackNanos : 0))
                    .place(span)
                    .filter(found -> found.fromNanos() < toNanos);
            crowded |= placement.isEmpty() || placement.get().fromNanos() > span.fromNanos();
            placement.ifPresent(found -> bars.add(new Bar(
                    span.worker(),
                    found.track(),
                    span.job(),
                    span.state(),
                    millis(found.fromNanos() - fromNanos),
                    millis(span.toNanos() - fromNanos),
                    span.cancelled(),
                    millis(span.toNanos() - span.fromNanos()))));
        }

        List<String> notes = new ArrayList<>();
        if (allByWorker.size() > MAX_WORKERS) {
            notes.add("These are the first " + MAX_WORKERS + " workers.");
        }
        if (crowded) {
            notes.add("A row shows the oldest " + TimelineTracks.MAX_TRACKS
                    + " copies that wait or run at once, and there were more.");
        }
        if (!excerpt.hasPhases()) {
            notes.add(
                    "This result does not record Δ, preemption or waiting in the dispatcher: a bar is a copy's whole slot time, from its first start.");
        }
        return Optional.of(new WorkerTimeline(
                millis(fromNanos),
                millis(toNanos - fromNanos),
                copies.stream().map(Row::worker).distinct().toList(),
                bars,
                notes));
    }

    /**
     * Returns when enough jobs have had a copy start and end after {@code fromNanos}. Copies that take no time are not
     * counted, because they show nothing.
     */
    private static long endOfJobs(List<Row> copies, long fromNanos) {
        return copies.stream()
                .filter(copy -> copy.startNanos() >= fromNanos && copy.heldNanos() > 0)
                .collect(toMap(Row::job, Row::endNanos, Math::max))
                .values()
                .stream()
                .sorted()
                .limit(JOBS_SHOWN)
                .reduce(fromNanos, Math::max);
    }

    private static double millis(long nanos) {
        return (double) nanos / Nanos.PER_MILLI;
    }
}
