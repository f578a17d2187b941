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
 * What the workers did during a few dozen jobs.
 *
 * @param startMillis on the dispatcher's clock; the bars count from here
 * @param notes what the picture leaves out
 */
record WorkerTimeline(
        double startMillis, double lengthMillis, List<Integer> workers, List<Bar> bars, List<String> notes) {
    private static final int JOBS = 30;
    private static final int MOST_WORKERS = 12;

    /**
     * One copy in one state.
     *
     * @param worker 0 for the dispatcher
     * @param lane keeps it clear of the worker's other bars; bars in a slot and bars in the queue count separately
     * @param cancelled whether it ends with a cancel that found the copy in the queue
     * @param wholeMillis how long the state lasted, of which a crowded row may show only the end
     */
    @JsonFormat(shape = JsonFormat.Shape.ARRAY)
    record Bar(
            int worker,
            int lane,
            String job,
            TimelineSpan.State state,
            double fromMillis,
            double toMillis,
            boolean cancelled,
            double wholeMillis) {}

    /** Live, a worker's durations hang on the dispatcher's clock, so they may overlap by the network's jitter. */
    static Optional<WorkerTimeline> of(CopiesExcerpt sample, boolean live) {
        long slackNanos = live ? Nanos.PER_MILLI : 0;
        Map<Integer, List<Row>> all = sample.copies().stream().collect(groupingBy(Row::worker, TreeMap::new, toList()));
        List<List<Row>> byWorker = all.values().stream().limit(MOST_WORKERS).toList();
        List<Row> copies = byWorker.stream().flatMap(List::stream).toList();
        long fromNanos = Math.max(
                sample.completeFromNanos(),
                copies.stream().mapToLong(Row::arrivalNanos).min().orElse(0));
        long toNanos = endOfJobs(copies, fromNanos);
        if (toNanos <= fromNanos) {
            return Optional.empty();
        }

        List<TimelineSpan> spans = Stream.concat(
                        sample.copies().stream()
                                .filter(copy ->
                                        copy.number() == 1 && copy.launchNanos() - copy.arrivalNanos() > slackNanos)
                                .map(TimelineSpan::inDispatcher),
                        byWorker.stream()
                                .flatMap(own -> own.stream()
                                        .filter(copy -> copy.launchNanos() < toNanos && copy.endNanos() >= fromNanos)
                                        .flatMap(copy -> TimelineSpan.of(copy, own, slackNanos).stream())))
                .filter(span ->
                        span.fromNanos() < toNanos && (span.toNanos() > fromNanos || span.fromNanos() == fromNanos))
                .sorted(Comparator.comparingLong(TimelineSpan::fromNanos).thenComparingLong(TimelineSpan::toNanos))
                .toList();
        List<Bar> bars = new ArrayList<>();
        Map<List<Object>, TimelineTracks> rows = new HashMap<>();
        boolean crowded = false;
        for (TimelineSpan span : spans) {
            boolean inSlot = span.state().isInSlot();
            Optional<TimelineTracks.Place> place = rows.computeIfAbsent(
                            List.of(span.worker(), inSlot), any -> new TimelineTracks(inSlot ? slackNanos : 0))
                    .place(span)
                    .filter(found -> found.fromNanos() < toNanos);
            crowded |= place.isEmpty() || place.get().fromNanos() > span.fromNanos();
            place.ifPresent(found -> bars.add(new Bar(
                    span.worker(),
                    found.lane(),
                    span.job(),
                    span.state(),
                    millis(found.fromNanos() - fromNanos),
                    millis(span.toNanos() - fromNanos),
                    span.cancelled(),
                    millis(span.toNanos() - span.fromNanos()))));
        }

        List<String> notes = new ArrayList<>();
        if (all.size() > MOST_WORKERS) {
            notes.add("These are the first " + MOST_WORKERS + " workers.");
        }
        if (crowded) {
            notes.add("A row shows the oldest " + TimelineTracks.MOST
                    + " copies that wait or run at once, and there were more.");
        }
        if (!sample.hasPhases()) {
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

    /** When enough jobs have had a copy's whole run since that moment. Jobs that take no time show nothing. */
    private static long endOfJobs(List<Row> copies, long fromNanos) {
        return copies.stream()
                .filter(copy -> copy.startNanos() >= fromNanos && copy.heldNanos() > 0)
                .collect(toMap(Row::job, Row::endNanos, Math::max))
                .values()
                .stream()
                .sorted()
                .limit(JOBS)
                .reduce(fromNanos, Math::max);
    }

    private static double millis(long nanos) {
        return (double) nanos / Nanos.PER_MILLI;
    }
}
